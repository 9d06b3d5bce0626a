#pragma once

#include <functional>
#include <vector>

namespace kinshape {

// The cost at x. If `gradient` is not empty, it is to be filled too.
using Objective = std::function<double(const std::vector<double>& x,
                                       std::vector<double>& gradient)>;

enum class Search { kQuasiNewton, kSimplex };

struct SearchOptions {
  Search method = Search::kQuasiNewton;
  int evaluations = 1000;
  double first_step = 0.3;
};

struct Minimum {
  std::vector<double> x;
  double cost = 0;
};

// The best point that NLopt meets from `start`. Deterministic.
Minimum Minimize(const Objective& objective, const std::vector<double>& start,
                 const SearchOptions& options);

}  // namespace kinshape
