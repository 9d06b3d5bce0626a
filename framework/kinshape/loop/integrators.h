#pragma once

#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4_classic.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include "kinshape/loop/closed_loop.h"

namespace kinshape {

namespace odeint = boost::numeric::odeint;

// The classical Runge-Kutta step, as MuJoCo's RK4 takes it.
using FixedIntegrator = odeint::runge_kutta4_classic<ClosedLoop::State>;

inline auto RightSide(ClosedLoop& loop) {
  return [&loop](const ClosedLoop::State& state, ClosedLoop::State& rate,
                 double /*time*/) { loop.Differentiate(state, rate); };
}

// Dormand and Prince's pair of orders 5 and 4, with dense output.
class AdaptiveIntegrator {
 public:
  using State = ClosedLoop::State;

  AdaptiveIntegrator(double tolerance, double first_step)
      : controlled_({tolerance, tolerance, /*a_x=*/1, /*a_dxdt=*/0}),
        step_(first_step) {}

  // The time up to which the solution is known.
  double reached() const { return to_; }
  // The right-hand side at reached(), which was the last that Step evaluated.
  const State& final_rate() const { return end_rate_; }

  // Takes one step from `state`, which must be at reached(), to `stop` at most.
  // Returns false if no step is small enough; the loop then has a fault, unless
  // it is merely too stiff.
  bool Step(ClosedLoop& loop, const State& state, const State& rate,
            double stop) {
    constexpr double kSmallestStep = 1e-7;
    from_ = to_;
    start_ = state;
    start_rate_ = rate;
    end_.resize(state.size());
    end_rate_.resize(state.size());
    while (step_ >= kSmallestStep) {
      loop.ClearFault();
      const bool last = step_ >= stop - from_;
      const double tried = last ? stop - from_ : step_;
      double time = from_;
      double next = tried;
      const auto result = controlled_.try_step(
          RightSide(loop), start_, start_rate_, time, end_, end_rate_, next);
      if (loop.fault() != Status::kRunning) {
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
  double from_ = 0;
  double to_ = 0;
  State start_;
  State start_rate_;
  State end_;
  State end_rate_;
};

}  // namespace kinshape
