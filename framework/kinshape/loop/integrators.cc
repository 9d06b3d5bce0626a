#include "kinshape/loop/integrators.h"

#include <algorithm>

#include <boost/numeric/odeint/algebra/vector_space_algebra.hpp>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4_classic.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include "kinshape/loop/state_operations.h"

namespace kinshape {
namespace {

namespace odeint = boost::numeric::odeint;
using LoopState = ClosedLoop::State;

auto RightSide(ClosedLoop& loop) {
  return [&loop](const LoopState& state, LoopState& rate, double /*time*/) {
    loop.Differentiate(state, rate);
  };
}

}  // namespace

struct FixedIntegrator::Stepper : odeint::runge_kutta4_classic<LoopState> {};

FixedIntegrator::FixedIntegrator() : stepper_(std::make_unique<Stepper>()) {}
FixedIntegrator::~FixedIntegrator() = default;

void FixedIntegrator::Step(ClosedLoop& loop, LoopState& state,
                           const LoopState& rate, double timestep) {
  stepper_->do_step(RightSide(loop), state, rate, 0, timestep);
}

struct AdaptiveIntegrator::Stepper {
  using DormandPrince =
      odeint::runge_kutta_dopri5<LoopState, double, LoopState, double,
                                 odeint::vector_space_algebra, StateOperations>;
  using Controlled =
      odeint::controlled_runge_kutta<DormandPrince, ErrorChecker>;

  Stepper(double tolerance, double first_step)
      : controlled(ErrorChecker{tolerance}), step(first_step) {}

  Controlled controlled;
  double step;
  double from = 0;
  double to = 0;
  LoopState start;
  LoopState start_rate;
  LoopState end;
  LoopState end_rate;
};

AdaptiveIntegrator::AdaptiveIntegrator(double tolerance, double first_step)
    : stepper_(std::make_unique<Stepper>(tolerance, first_step)) {}
AdaptiveIntegrator::~AdaptiveIntegrator() = default;

double AdaptiveIntegrator::reached() const { return stepper_->to; }

const LoopState& AdaptiveIntegrator::final_rate() const {
  return stepper_->end_rate;
}

bool AdaptiveIntegrator::Step(ClosedLoop& loop, const LoopState& state,
                              const LoopState& rate, double stop) {
  constexpr double kSmallestStep = 1e-7;
  Stepper& s = *stepper_;
  s.from = s.to;
  s.start = state;
  s.start_rate = rate;
  s.end.resize(state.size());
  s.end_rate.resize(state.size());
  while (s.step >= kSmallestStep) {
    loop.ClearFault();
    const bool last = s.step >= stop - s.from;
    const double tried = last ? stop - s.from : s.step;
    double time = s.from;
    double next = tried;
    const auto result = s.controlled.try_step(
        RightSide(loop), s.start, s.start_rate, time, s.end, s.end_rate, next);
    if (loop.fault() != Status::kRunning) {
      // The fault may lie in a trial stage alone, so a shorter step is tried.
      s.step = tried / 4;
    } else if (result == odeint::success) {
      s.to = last ? stop : time;
      s.step = last ? s.step : next;
      return true;
    } else {
      s.step = next;
    }
  }
  return false;
}

void AdaptiveIntegrator::Interpolate(double time, LoopState& state) const {
  const Stepper& s = *stepper_;
  if (time == s.to) {
    state = s.end;
  } else {
    s.controlled.stepper().calc_state(time, state, s.start, s.start_rate,
                                      s.from, s.end, s.end_rate, s.to);
  }
}

}  // namespace kinshape
