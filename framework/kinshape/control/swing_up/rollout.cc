#include "kinshape/control/swing_up/rollout.h"

#include <algorithm>
#include <cmath>

#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/support/cancellation.h"

namespace kinshape {

Rollout::Rollout(const SwingTask& task, const Vector& q, const Vector& v,
                 Perturbation perturbation)
    : task_(task),
      perturbation_(perturbation),
      period_(std::max(task.period, perturbation.step / task.scale.frequency)),
      parts_(static_cast<int>(std::clamp(
          std::ceil(period_ * Pace(task.model.a).fastest), 1.0, 50.0))),
      dynamics_(*task.system),
      state_(q.begin(), q.end()),
      in_transit_(task.model.holding_input) {
  state_.insert(state_.end(), v.begin(), v.end());
}

Vector Rollout::q() const {
  return Eigen::Map<const Vector>(state_.data(), task_.joints());
}

Vector Rollout::v() const {
  return Eigen::Map<const Vector>(&state_[task_.joints()], task_.joints());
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
  const auto differentiate = [&](const std::vector<double>& x,
                                 std::vector<double>& rate, double /*time*/) {
    const Eigen::Map<const Eigen::VectorXd> at(x.data(), 2 * n);
    Vector a = dynamics_.At(at.head(n)).Acceleration(at.tail(n), applied);
    if (perturbation_.gravity != 1) {
      const Terms& terms = dynamics_.terms();
      const Vector weight =
          terms.potential_gradient - Times(task_.model.input_matrix, holding);
      a -= (perturbation_.gravity - 1) *
           Times(InvertPositive(terms.inertia), weight);
    }
    Eigen::Map<Eigen::VectorXd>(rate.data(), 2 * n) << at.tail(n), a;
  };

  ThrowIfCancelled();
  for (int part = 0; part < parts_; ++part)
    stepper_.do_step(differentiate, state_, 0, period_ / parts_);
  ++steps_;
}

}  // namespace kinshape
