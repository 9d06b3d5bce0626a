// Optimises a motion as a sparse least-squares problem. NLopt has no solver for
// those, and a search needs about a hundred solves of hundreds of unknowns.
#pragma once

#include <utility>
#include <vector>

#include "kinshape/planning/task.h"

namespace kinshape {

// Positions that some coordinates have to pass.
struct Waypoints {
  std::vector<int> joints;
  std::vector<double> times;  // They rise.
  Eigen::MatrixXd
      positions;  // A row for each joint, and a column for each time.
};

// The range in which each joint of the waypoints is to stay. Both matrices have
// a row for each joint, and a column for each knot of the motion.
struct Corridor {
  Eigen::MatrixXd lowest;
  Eigen::MatrixXd highest;
};

struct Timing {
  bool fixed = false;  // The duration is that of the guess.
  // The times of these are the motion's own. Limits then apply only after the
  // last.
  const Waypoints* waypoints = nullptr;
  const Corridor* corridor = nullptr;  // Only with waypoints.
};

struct Draft {
  Motion motion;
  double cost = kInfinity;  // Under the task's weights.
  // How far it is from meeting the equations and the limits at its knots, in
  // natural units.
  double unmet = kInfinity;
};

// The largest force that `motion` needs at a knot and no input can give, in
// natural units.
double UnmetForce(const MotionTask& task, const Motion& motion);

// The sum of squares that Optimize begins with, and its gradient, at a `step`
// of the unknowns from `guess`.
std::pair<double, Eigen::VectorXd> CostAndGradient(const MotionTask& task,
                                                   const Motion& guess,
                                                   const Timing& timing,
                                                   const Eigen::VectorXd& step);

// Finds a locally optimal motion with the ends and the segments of `guess`. The
// caller must test that it obeys the equations and the limits. A `close` guess
// is one that is nearly right already.
Draft Optimize(const MotionTask& task, const Motion& guess, bool close,
               const Timing& timing = {});

}  // namespace kinshape
