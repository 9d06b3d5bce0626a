#pragma once

#include "kinshape/control/swing_up/task.h"

namespace kinshape {

// An ellipsoid of states round the target from which a law converges without
// meeting a limit: on every shell of it, the law's own cost to go falls. That
// is sampled.
class CatchRegion {
 public:
  CatchRegion(const SwingTask& task, const Law& law);

  // `offset` is from the target. Allocates nothing.
  bool Holds(const Vector& offset, const Vector& v) const;

  const Eigen::MatrixXd& cost_to_go() const { return cost_to_go_; }
  double level() const { return level_; }

 private:
  Eigen::MatrixXd cost_to_go_;
  double level_ = 0;
};

}  // namespace kinshape
