// What a search for a swing-up is asked for, and what it finds.
#pragma once

#include <functional>
#include <vector>

#include "kinshape/sdk/types.h"

namespace kinshape {

// The weights in a swing-up's cost, each relative to its default, and the share
// of each limit that a plan leaves to feedback.
struct SwingWeights {
  double time = 1;
  double effort = 1;
  double smoothness = 1;
  double speed = 1;
  double reserve = 0.2;

  bool operator==(const SwingWeights&) const = default;
};

inline constexpr double kLeastSwingWeight = 1e-3;
inline constexpr double kMostSwingWeight = 1e3;

struct MotionPoint {
  Vector q;
  Vector v;
  Vector a;
};

// A motion from rest to rest, as a uniform quintic B-spline.
struct Motion {
  // How many control points shape one knot. The first and the last column of
  // `points` each count as that many.
  static constexpr int kSpan = 5;

  double duration = 0;
  Eigen::MatrixXd points;

  int segments() const { return static_cast<int>(points.cols()) + kSpan - 2; }
  double step() const { return duration / segments(); }
  Vector start() const { return points.leftCols<1>(); }
  Vector end() const { return points.rightCols<1>(); }

  // The motion is at rest outside its duration. This allocates nothing.
  MotionPoint At(double time) const;

  // The spline from `start` to `end` that nearly follows `path` between them.
  static Motion Along(const std::function<MotionPoint(double)>& path,
                      const Vector& start, const Vector& end, double duration,
                      int segments);

  // What each of six control points adds to q, v and a (the rows) at `share` of
  // a segment that lasts `step`.
  static Eigen::Matrix<double, 3, kSpan + 1> Basis(double share, double step);
};

struct Plan {
  Motion motion;
  // How near its start the machine must be to begin it, in natural units.
  double entry = 0;
  // The numbers of the Calming that brings the machine there.
  std::vector<double> calming;
  SwingWeights weights;  // The weights that it was optimised for.
};

}  // namespace kinshape
