#pragma once

#include <functional>
#include <vector>

namespace kinshape {

// The cost at x. If `gradient` is not empty, it is to be filled too.
using Objective = std::function<double(const std::vector<double>& x,
                                       std::vector<double>& gradient)>;

struct Minimum {
  std::vector<double> x;
  double cost = 0;
};

// The best point that NLopt's SLSQP meets from `start`. Deterministic.
Minimum Minimize(const Objective& objective, const std::vector<double>& start,
                 int evaluations);

}  // namespace kinshape
