#pragma once

#include <vector>

#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

namespace kinshape {

namespace odeint = boost::numeric::odeint;

// Dormand and Prince's pair of orders 5 and 4, with dense output.
template <class State = std::vector<double>>
class AdaptiveIntegrator {
 public:
  AdaptiveIntegrator(double tolerance, double first_step, double smallest_step)
      : controlled_({tolerance, tolerance, /*a_x=*/1, /*a_dxdt=*/0}),
        step_(first_step),
        smallest_step_(smallest_step) {}

  // The time up to which the solution is known.
  double reached() const { return to_; }
  // The right-hand side at reached(), which was the last that Step evaluated.
  const State& final_rate() const { return end_rate_; }

  // Takes one step from `state`, which must be at reached(), to `stop` at most.
  // Returns false if no step is small enough; the loop then has a fault, unless
  // it is merely too stiff.
  template <class Loop>
  bool Step(Loop& loop, const State& state, const State& rate, double stop) {
    from_ = to_;
    start_ = end_ = state;
    start_rate_ = end_rate_ = rate;
    const auto right_side = [&](const State& at, State& slope, double) {
      loop.Differentiate(at, slope);
    };
    while (step_ >= smallest_step_) {
      loop.ClearFault();
      const bool last = step_ >= stop - from_;
      const double tried = last ? stop - from_ : step_;
      double time = from_;
      double next = tried;
      const auto result = controlled_.try_step(right_side, start_, start_rate_,
                                               time, end_, end_rate_, next);
      if (loop.has_fault()) {
        // The fault may lie in a trial stage alone, so a shorter step is tried.
        step_ = tried / 4;
      } else if (result == odeint::success) {
        to_ = last ? stop : time;
        step_ = last ? step_ : next;
        return true;
      } else {
        step_ = next;
      }
    }
    return false;
  }

  // `time` lies within the last step.
  void Interpolate(double time, State& state) const {
    if (time == to_) {
      state = end_;
    } else {
      controlled_.stepper().calc_state(time, state, start_, start_rate_, from_,
                                       end_, end_rate_, to_);
    }
  }

 private:
  odeint::controlled_runge_kutta<odeint::runge_kutta_dopri5<State>> controlled_;
  double step_;
  double smallest_step_;
  double from_ = 0;
  double to_ = 0;
  State start_{};
  State start_rate_{};
  State end_{};
  State end_rate_{};
};

}  // namespace kinshape
