#pragma once

#include <vector>

#include "kinshape/model/lqr.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/sdk/limits.h"

namespace kinshape {

// Weights that suit the machine's scale, its limits and the `period` at which
// it is stepped or controlled, best first. The first does not depend on the
// start. The others are ordered by how the linearised loop does from `start`,
// which holds q - target and then v. Empty if the target cannot be stabilised.
std::vector<Weights> DefaultWeights(const SystemInfo& info,
                                    const Linearization& model,
                                    const Limits& limits, double period,
                                    const Eigen::VectorXd& start);

}  // namespace kinshape
