#pragma once

#include "kinshape/control/swing_up/task.h"

namespace kinshape {

// An ellipsoid of states round the target, x' cost_to_go x < level, from which
// a law converges without meeting a limit. On every shell of it the law's own
// cost to go falls; that is sampled.
struct CatchRegion {
  CatchRegion(const SwingTask& task, const Law& law);

  Eigen::MatrixXd cost_to_go;
  double level = 0;
};

}  // namespace kinshape
