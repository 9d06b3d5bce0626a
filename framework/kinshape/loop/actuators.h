#pragma once

#include <algorithm>
#include <deque>
#include <utility>

#include "kinshape/loop/setup.h"

namespace kinshape {

// The stage from a command to the input that the plant gets: a delay, a hold,
// the limits, a lag, then the gain. `setup` must outlive it.
class Actuators {
 public:
  // They give `initial` until the first command arrives.
  Actuators(const RunSetup& setup, const Vector& initial)
      : limits_(setup.limits.inputs),
        lag_(setup.effects.lag),
        gain_(setup.effects.gain),
        has_gain_(setup.effects.has_gain()),
        delay_steps_(setup.stepping.Steps(setup.effects.delay)),
        held_(initial),
        u_(initial.size()) {}

  // With a lag, the outputs are states of the loop's differential equation.
  void AppendInitialState(std::vector<double>& state) const {
    if (lag_ > 0) state.insert(state.end(), held_.begin(), held_.end());
  }

  // For sampled control. Receive must be called at every step.
  void Send(std::int64_t step, const Vector& command) {
    in_transit_.emplace_back(step + delay_steps_, command);
  }
  void Receive(std::int64_t step) {
    if (in_transit_.empty() || in_transit_.front().first > step) return;
    held_ = in_transit_.front().second;
    in_transit_.pop_front();
  }
  const Vector& held() const { return held_; }

  // Returns the input. `state` and `rate` point to this stage's part of the
  // loop's. The caller gives `count`, which it may know when compiling.
  const Vector& Drive(int count, const Vector& command, const double* state,
                      double* rate) {
    saturated_ = false;
    for (int i = 0; i < count; ++i) {
      const Interval& range = limits_[i];
      u_[i] = enabled_ ? std::clamp(command[i], range.lower, range.upper) : 0;
      saturated_ = saturated_ ||
                   (enabled_ && (u_[i] == range.lower || u_[i] == range.upper));
      if (lag_ > 0) {
        rate[i] = (u_[i] - state[i]) / lag_;
        u_[i] = state[i];
      }
    }
    if (!has_gain_) return u_;
    return delivered_ = gain_.cwiseProduct(u_);
  }

  // These two describe the last Drive. `u` is the input before the gain.
  const Vector& u() const { return u_; }
  bool saturated() const { return saturated_; }

  bool enabled() const { return enabled_; }
  void SetEnabled(bool enabled) { enabled_ = enabled; }

 private:
  const std::vector<Interval>& limits_;
  double lag_;
  const Vector& gain_;
  bool has_gain_;
  std::int64_t delay_steps_;
  // Each command has the step at which it arrives.
  std::deque<std::pair<std::int64_t, Vector>> in_transit_;
  Vector held_;
  Vector u_;
  Vector delivered_;
  bool saturated_ = false;
  bool enabled_ = true;
};

}  // namespace kinshape
