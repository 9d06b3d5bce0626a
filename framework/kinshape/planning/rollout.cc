#include "kinshape/planning/rollout.h"

#include <algorithm>
#include <cmath>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/math/runge_kutta.h"
#include "kinshape/support/cancellation.h"

namespace kinshape {

Rollout::Rollout(const MotionTask& task, const Vector& q, const Vector& v,
                 Perturbation perturbation)
    : task_(task),
      perturbation_(perturbation),
      period_(std::max(task.period, perturbation.step / task.scale.frequency)),
      parts_(static_cast<int>(std::clamp(
          std::ceil(period_ * PoleBounds(task.model.a).fastest), 1.0, 50.0))),
      dynamics_(*task.system),
      state_(Stacked<kAny>(q, v)),
      in_transit_(task.model.holding_input) {}

Vector Rollout::q() const {
  return Eigen::Map<const Vector>(state_.data(), task_.joints());
}

Vector Rollout::v() const {
  return Eigen::Map<const Vector>(state_.data() + task_.joints(),
                                  task_.joints());
}

// A perturbation spares the weight that the inputs carry at the target, since
// that would give a steady-state error, which is no fault of the swing-up.
void Rollout::Step(const Vector& u) {
  const int n = task_.joints();
  const Vector& holding = task_.model.holding_input;
  const Vector command =
      task_.Clip(task_.limits.WithinDrives(*task_.system, q(), v(), u));
  const Vector applied =
      holding + perturbation_.strength *
                    ((perturbation_.late ? in_transit_ : command) - holding);
  in_transit_ = command;
  const Vector carried = Times(task_.model.input_matrix, holding);
  const auto rate = [&](const State& x, int /*halves*/) {
    const Vector speed = Eigen::Map<const Vector>(x.data() + n, n);
    const Terms& terms =
        dynamics_.At(Eigen::Map<const Vector>(x.data(), n)).terms();
    const Vector weight =
        (perturbation_.gravity - 1) * (carried - terms.potential_gradient);
    return Stacked<kAny>(speed, dynamics_.Acceleration(speed, applied, weight));
  };

  ThrowIfCancelled();
  for (int part = 0; part < parts_; ++part)
    RungeKuttaStep(rate, period_ / parts_, rate(state_, 0), state_);
  ++steps_;
}

}  // namespace kinshape
