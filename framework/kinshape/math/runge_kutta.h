#pragma once

namespace kinshape {

// One classical Runge-Kutta step of length `h`, for planning and fitting. The
// rate at `x` is `first`. Elsewhere it is rate(state, halves), that many halves
// of the step later. Returns the state half way, by the step's dense output.
template <class State, class Rate>
State RungeKuttaStep(const Rate& rate, double h, const State& first, State& x) {
  const State second = rate(x + h / 2 * first, 1);
  const State third = rate(x + h / 2 * second, 1);
  const State fourth = rate(x + h * third, 2);
  State middle = x + h / 24 * (5 * first + 4 * (second + third) - fourth);
  x += h / 6 * (first + 2 * (second + third) + fourth);
  return middle;
}

}  // namespace kinshape
