#include "kinshape/control/swing_up/calming.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "kinshape/control/feedback.h"
#include "kinshape/control/turns.h"
#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/support/minimize.h"

namespace kinshape {
namespace {

// The bottom of V below `from`, moving only the `loose` joints, if the machine
// can rest there.
std::optional<Vector> Sink(const SwingTask& task, const std::vector<int>& loose,
                           const Vector& from) {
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
  height(Minimize(height, slopes, {}).x, slopes);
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

std::vector<Vector> RestPoses(const SwingTask& task) {
  const std::vector<int> hinges =
      EndlessHinges(*task.system, {}, task.target());
  std::vector<int> loose = hinges;
  if (std::ranges::count(loose, task.model.k) == 0)
    loose.push_back(task.model.k);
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

Calming::Calming(const SwingTask& task, const Vector& pose)
    : task_(&task), pose_(pose) {
  const Linearization model(*task.system, pose);
  holding_input_ = model.holding_input;
  holding_force_ = Times(model.input_matrix, holding_input_);
  Dynamics dynamics(*task.system);
  floor_ = dynamics.At(pose).terms().potential;
  climb_ = Height(task.target(), dynamics.At(task.target()));
  const Eigen::MatrixXd inputs = model.input_matrix;
  const Eigen::MatrixXd mobility = Times(model.inertia_inverse, inputs);
  unit_gain_ =
      Times(Inverse(Times(inputs.transpose(), mobility)), inputs.transpose());
  free_part_ = model.annihilator / task.free_force;

  std::vector<double> numbers(kLogarithms + kRhythms * inputs.cols());
  std::vector<double> best = numbers;
  decay_ = -kInfinity;
  for (int spring = -8; spring <= 6; ++spring) {
    for (int damper = -8; damper <= 4; ++damper) {
      numbers[0] = 0.4 * spring;
      numbers[1] = 0.4 * damper;
      SetNumbers(numbers);
      const double decay = Pace(model.ClosedLoop(gain_)).decay;
      // A held input cannot carry a stronger damper.
      if (!(decay > decay_) ||
          std::exp(numbers[1]) * task.scale.frequency * task.period > 0.5)
        continue;
      decay_ = decay;
      best = numbers;
    }
  }
  SetNumbers(best);
}

void Calming::SetNumbers(const std::vector<double>& numbers) {
  const double frequency = task_->scale.frequency;
  numbers_ = numbers;
  gain_.resize(unit_gain_.rows(), 2 * unit_gain_.cols());
  gain_ << std::exp(numbers[0]) * frequency * frequency * unit_gain_,
      std::exp(numbers[1]) * frequency * unit_gain_;
  fades_ = {std::exp(2 * numbers[2]), std::exp(2 * numbers[3])};
  rhythms_.resize(gain_.rows(), kRhythms);
  for (int i = 0; i < rhythms_.rows(); ++i) {
    for (int j = 0; j < kRhythms; ++j)
      rhythms_(i, j) =
          task_->Authority(i) * numbers[kLogarithms + i * kRhythms + j];
  }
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

double Calming::Height(const Vector& q, const Dynamics& dynamics) const {
  return dynamics.terms().potential - floor_ -
         holding_force_.dot(task_->Offset(q, pose_));
}

std::pair<double, double> Calming::Swing(const Vector& v,
                                         const Dynamics& dynamics) const {
  const Terms& terms = dynamics.terms();
  return {task_->scale.frequency * free_part_.dot(Times(terms.inertia, v)),
          free_part_.dot(terms.potential_gradient)};
}

Vector Calming::Input(const Vector& q, const Vector& v,
                      const Dynamics& dynamics) const {
  Vector stretch = task_->Offset(q, pose_);
  // The spring lets go towards half a turn, so that its force never jumps.
  for (const int hinge : task_->endless) {
    const double size = std::abs(stretch[hinge]);
    stretch[hinge] = std::copysign(std::min(size, 4 * (kFullTurn / 2 - size)),
                                   stretch[hinge]);
  }
  const auto [momentum, force] = Swing(v, dynamics);
  const double swing = momentum * momentum + force * force;
  const double once = 1 / std::sqrt(swing + fades_[0]);
  const double twice = 1 / (swing + fades_[1]);
  const Eigen::Matrix<double, kRhythms, 1> beats(
      once * momentum, once * force, 2 * twice * momentum * force,
      twice * (momentum * momentum - force * force), twice * swing);
  return holding_input_ - Feedback(gain_, stretch, v) +
         rhythms_.lazyProduct(beats);
}

}  // namespace kinshape
