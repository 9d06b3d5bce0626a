#include "kinshape/math/minimize.h"

#include <algorithm>
#include <exception>
#include <memory>

#include <nlopt.h>

#include "kinshape/sdk/types.h"
#include "kinshape/support/cancellation.h"

namespace kinshape {
namespace {

struct SearchState {
  const Objective& objective;
  nlopt_opt optimizer;
  Minimum best;
  std::exception_ptr failure;
};

double EvaluateForNlopt(unsigned size, const double* point, double* slope,
                        void* data) {
  auto& state = *static_cast<SearchState*>(data);
  try {
    ThrowIfCancelled();
    const std::vector<double> x(point, point + size);
    std::vector<double> gradient(slope != nullptr ? size : 0);
    const double cost = state.objective(x, gradient);
    std::ranges::copy(gradient, slope);
    if (cost < state.best.cost) state.best = {x, cost};
    return cost;
  } catch (...) {  // An exception must not unwind through C.
    state.failure = std::current_exception();
    nlopt_force_stop(state.optimizer);
    return state.best.cost;
  }
}

}  // namespace

Minimum Minimize(const Objective& objective, const std::vector<double>& start,
                 int evaluations) {
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimizer(
      nlopt_create(NLOPT_LD_SLSQP, start.size()), nlopt_destroy);
  SearchState state{objective, optimizer.get(), {start, kInfinity}, nullptr};
  nlopt_set_min_objective(optimizer.get(), EvaluateForNlopt, &state);
  nlopt_set_maxeval(optimizer.get(), evaluations);
  nlopt_set_xtol_abs1(optimizer.get(), 1e-8);
  std::vector<double> x = start;
  double cost = 0;
  // Whatever stops the search, the best point met so far is the answer.
  nlopt_optimize(optimizer.get(), x.data(), &cost);
  if (state.failure) std::rethrow_exception(state.failure);
  return state.best;
}

}  // namespace kinshape
