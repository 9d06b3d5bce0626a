#pragma once

#include <algorithm>
#include <deque>
#include <utility>

#include "kinshape/loop/setup.h"

namespace kinshape {

// The stage from a command to the effort that the plant gets: a delay, a hold,
// the limits, a lag, the dead zone, the gain, then the drive. `setup` must
// outlive it.
class Actuators {
 public:
  // Until the first command arrives they give `holding`, which holds the
  // target, but a servo stays with its joint.
  Actuators(const RunSetup& setup, const Vector& holding);

  // The outputs of a lag, then the setpoints of drives that integrate, are
  // states of the loop's differential equation.
  void AppendInitialState(std::vector<double>& state) const {
    if (lag_ > 0) state.insert(state.end(), held_.begin(), held_.end());
    state.insert(state.end(), first_setpoints_.begin(), first_setpoints_.end());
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

  // Returns the effort. `state` and `rate` point to this stage's part of the
  // loop's. The caller gives `count`, which it may know when compiling.
  const Vector& Apply(int count, const Vector& command, const Vector& q,
                      const Vector& v, const double* state, double* rate) {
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
    if (plain_) return u_;
    const int lagged = lag_ > 0 ? count : 0;
    Deliver(q, v, state + lagged, rate + lagged);
    return effort_;
  }

  // These three describe the last Apply. `u` is the input before the dead zone.
  const Vector& u() const { return u_; }
  const Vector& effort() const { return plain_ ? u_ : effort_; }
  bool saturated() const { return saturated_; }

  bool enabled() const { return enabled_; }
  void SetEnabled(bool enabled) { enabled_ = enabled; }

 private:
  void Deliver(const Vector& q, const Vector& v, const double* setpoint,
               double* rate);

  const std::vector<Input>& inputs_;  // The plant's.
  const Effects& effects_;
  std::vector<Interval> limits_;
  double lag_;
  bool plain_;
  std::vector<double> first_setpoints_;
  std::int64_t delay_steps_;
  // Each command has the step at which it arrives.
  std::deque<std::pair<std::int64_t, Vector>> in_transit_;
  Vector held_;
  Vector u_;
  Vector effort_;
  bool saturated_ = false;
  bool enabled_ = true;
};

}  // namespace kinshape
