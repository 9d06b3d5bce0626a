#include "kinshape/planning/swing_up/calming.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/math/minimize.h"
#include "kinshape/model/turns.h"

namespace kinshape {
namespace {

// Minimises V from `from` over the `loose` joints. Returns nullopt if the
// machine cannot rest at that minimum.
std::optional<Vector> Sink(const MotionTask& task,
                           const std::vector<int>& loose, const Vector& from) {
  constexpr double kFarthest = 20;
  const Vector& units = task.scale.position;
  const double energy = std::pow(task.scale.frequency, 2) *
                        units.dot(Times(task.model.inertia, units));
  Dynamics dynamics(*task.system);
  Vector q = task.target();
  const auto height = [&](const std::vector<double>& x,
                          std::vector<double>& gradient) {
    for (std::size_t i = 0; i < x.size(); ++i)
      q[loose[i]] = from[loose[i]] +
                    std::clamp(x[i], -kFarthest, kFarthest) * units[loose[i]];
    const Terms& terms = dynamics.At(q).terms();
    for (std::size_t i = 0; i < gradient.size(); ++i)
      gradient[i] =
          terms.potential_gradient[loose[i]] * units[loose[i]] / energy;
    return terms.potential / energy;
  };
  std::vector<double> slopes(loose.size());
  height(Minimize(height, slopes, /*evaluations=*/1000).x, slopes);
  if (!std::ranges::all_of(slopes,
                           [](double slope) { return std::abs(slope) < 1e-5; }))
    return std::nullopt;
  // Most machines hang at whole half turns from their target.
  const Vector half_turns = (q - task.target()) / (kFullTurn / 2);
  for (const int i : loose) {
    if (std::abs(half_turns[i] - std::round(half_turns[i])) < 1e-5)
      q[i] = task.target()[i] + kFullTurn / 2 * std::round(half_turns[i]);
  }
  std::optional<Vector> pose = NearestEquilibrium(*task.system, q);
  if (pose && (*pose - q).cwiseQuotient(units).norm() < 1e-3 &&
      Calming(task, *pose).decay() > 1e-4 * task.scale.frequency)
    return pose;
  return std::nullopt;
}

}  // namespace

std::vector<Vector> RestPoses(const MotionTask& task) {
  const std::vector<int> hinges =
      EndlessHinges(*task.system, {}, task.target());
  std::vector<int> loose = hinges;
  for (const int joint : task.model.free_joints) {
    if (std::ranges::count(loose, joint) == 0) loose.push_back(joint);
  }
  if (loose.empty()) return {};
  std::optional<Vector> pose;
  for (const Vector& from : SampleConfigurations(task.target(), 6, 0.5)) {
    if (!pose) pose = Sink(task, loose, from);
  }
  if (!pose) return {};
  std::vector<Vector> poses{*pose};
  for (const int i : hinges) {
    const double offset =
        std::remainder((*pose)[i] - task.target()[i], kFullTurn);
    for (Vector& each : poses) each[i] = task.target()[i] + offset;
    if (!task.limits.joints[i].bounded() || std::abs(offset) < kFullTurn / 4)
      continue;
    // It may fall to either side.
    for (std::size_t each = poses.size(); each-- > 0;) {
      poses.push_back(poses[each]);
      poses.back()[i] -= std::copysign(kFullTurn, offset);
    }
  }
  return poses;
}

Calming::Calming(const MotionTask& task, const Vector& rest)
    : CalmingParameters{}, task_(&task) {
  const Linearization model(*task.system, rest);
  runtime::Copy(rest, pose);
  runtime::Copy(model.holding_input, holding_input);
  runtime::Copy(Times(model.input_matrix, model.holding_input), holding_force);
  runtime::Copy(model.annihilator / task.free_force, free_part);
  Dynamics dynamics(*task.system);
  floor = dynamics.At(rest).terms().potential;
  const Vector still = Vector::Zero(task.joints());
  runtime::ModelInstant top(dynamics, task.target(), still);
  climb = runtime::Height(&task.machine, this, &top);
  const Eigen::MatrixXd inputs = model.input_matrix;
  const Eigen::MatrixXd mobility = Times(model.inertia_inverse, inputs);
  unit_gain_ =
      Times(Inverse(Times(inputs.transpose(), mobility)), inputs.transpose());

  std::vector<double> numbers(kLogarithms + runtime::kRhythms * inputs.cols());
  std::vector<double> best = numbers;

  for (int spring = -8; spring <= 6; ++spring) {
    for (int damper = -8; damper <= 4; ++damper) {
      numbers[0] = 0.4 * spring;
      numbers[1] = 0.4 * damper;
      const double decay =
          PoleBounds(model.ClosedLoop(SetNumbers(numbers))).decay;
      // A stronger damper would be unstable with a held input.
      if (!(decay > decay_) ||
          std::exp(numbers[1]) * task.scale.frequency * task.period > 0.5)
        continue;
      decay_ = decay;
      best = numbers;
    }
  }
  SetNumbers(best);
}

Eigen::MatrixXd Calming::SetNumbers(const std::vector<double>& numbers) {
  const double frequency = task_->scale.frequency;
  numbers_ = numbers;
  Eigen::MatrixXd linear(unit_gain_.rows(), 2 * unit_gain_.cols());
  linear << std::exp(numbers[0]) * frequency * frequency * unit_gain_,
      std::exp(numbers[1]) * frequency * unit_gain_;
  runtime::Copy(linear.transpose(), gain);
  for (int i = 0; i < 2; ++i) fades[i] = std::exp(2 * numbers[2 + i]);
  for (int i = 0; i < task_->inputs() * runtime::kRhythms; ++i)
    rhythms[i] =
        task_->Authority(i / runtime::kRhythms) * numbers[kLogarithms + i];
  return linear;
}

Calming Calming::With(const std::vector<double>& numbers) const {
  Calming other = *this;
  other.SetNumbers(numbers);
  return other;
}

double Calming::MatchingSpring() const {
  const double pull = std::pow(task_->scale.frequency, 2) *
                      unit_gain_.row(0).cwiseAbs().dot(task_->scale.position);
  return std::log(task_->Authority(0) / pull);
}

Vector Calming::Input(const Vector& q, const Vector& v,
                      Dynamics& dynamics) const {
  runtime::ModelInstant now(dynamics, q, v);
  Vector u(task_->inputs());
  runtime::Calm(&task_->machine, this, &now, u.data());
  return u;
}

}  // namespace kinshape
