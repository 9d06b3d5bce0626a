#pragma once

#include <memory>

#include "kinshape/sdk/law.h"

namespace kinshape {

// Adds -gain * (q - target, v) to the input of `law`. That can give a machine
// with damping on a free joint a gain that no shaping law has. Hd is then no
// Lyapunov function.
std::shared_ptr<const Law> AddCorrection(std::shared_ptr<const Law> law,
                                         Eigen::MatrixXd gain);

}  // namespace kinshape
