// The optimal control problem that the replanner solves again and again.
#pragma once

#include <vector>

#include "kinshape/planning/soft_limits.h"
#include "kinshape/planning/task.h"

namespace kinshape {

// What is assumed of the machine beyond its equations.
struct KnownFlaws {
  double delay = 0;
  Vector viscous;  // The friction of each joint.
  Vector coulomb;
};

struct ReplanProblem {
  // `swing_time` is the duration of a plan from rest, or zero if there is none.
  // `climb` is the target's potential energy above that rest.
  ReplanProblem(MotionTask task, KnownFlaws effects, double swing_time,
                double climb);

  MotionTask task;
  KnownFlaws effects;
  std::vector<SoftLimit> limits;
  Vector damping;      // The model's own, and the viscous friction.
  Vector slip_speeds;  // Dry friction is smoothed below these speeds.

  double step = 0;  // The seconds of a stage, for which a plan holds its input.
  int parts =
      0;  // The Runge-Kutta steps in half a stage, or zero for one in all.
  int stages = 0;
  int stages_per_cycle = 0;  // A new plan takes over after so many stages.
  int work_per_call = 0;     // In the units of Ilqr::Work.

  // A stage costs the weighted squares of q, v and u, each less its value at
  // the target, and the weighted lack of potential energy. An endless hinge
  // counts by its chord.
  Vector position_weights;
  Vector speed_weights;
  Vector input_weights;
  double height_weight = 0;
  // On the energy that is missing at the end, if the horizon is too short to
  // get up.
  double energy_weight = 0;
  Vector swings;  // One for a joint that gravity pulls back, and else zero.
  double climb;
  double potential;      // At the target.
  Vector holding_force;  // What the inputs carry there.
  // That cost's LQR, which prices the end of a plan.
  Eigen::MatrixXd cost_to_go;
};

}  // namespace kinshape
