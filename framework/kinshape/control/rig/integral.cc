#include "kinshape/control/rig/integral.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "kinshape/shaping/checks/checks.h"
#include "kinshape/shaping/linear_algebra.h"

namespace kinshape {
namespace {

// The decay of the linearised loop on a machine whose inputs and stiffness are
// the model's times `strength` and `weight`. The state is q, v, the input as it
// arrives, and with integral action the estimated force.
double DecayOnWrongModel(const Carrying& carrying, const Eigen::MatrixXd& gain,
                         double strength, double weight, double lateness,
                         std::optional<double> time_constant) {
  using Eigen::MatrixXd;
  const Linearization& model = carrying.model;
  const Eigen::Index n = model.joints();
  const Eigen::Index m = n - 1;
  const Eigen::Index size = 2 * n + m + (time_constant ? n : 0);
  MatrixXd command = MatrixXd::Zero(m, size);
  command.leftCols(2 * n) = -gain;
  if (time_constant) {
    command.rightCols(n) = carrying.split.bottomRows(m) +
                           gain.col(carrying.joint) * carrying.split.row(0);
  }
  MatrixXd loop = MatrixXd::Zero(size, size);
  loop.topLeftCorner(2 * n, 2 * n) = model.a;
  loop.block(n, 0, n, n) *= weight;
  loop.block(0, 2 * n, 2 * n, m) = strength * model.b;
  loop.middleRows(2 * n, m) = command / lateness;
  loop.block(2 * n, 2 * n, m, m).diagonal().array() -= 1 / lateness;
  if (time_constant) {
    const MatrixXd inputs = model.input_matrix;
    MatrixXd surprise = -inputs * command;
    surprise.leftCols(n) += (1 - weight) * model.stiffness;
    surprise.middleCols(2 * n, m) += strength * inputs;
    surprise.rightCols(n).diagonal().array() -= 1;
    loop.bottomRows(n) = surprise / *time_constant;
  }
  return Pace(loop).decay;
}

bool Forgives(const Carrying& carrying, const Eigen::MatrixXd& gain,
              double time_constant, double lateness) {
  constexpr std::array<std::pair<double, double>, 5> kFlaws{
      {{1, 1}, {0.8, 1}, {1.25, 1}, {1, 0.85}, {1, 1.15}}};
  return std::ranges::all_of(kFlaws, [&](const auto& flaw) {
    const auto decay = [&](std::optional<double> with) {
      return DecayOnWrongModel(carrying, gain, flaw.first, flaw.second,
                               lateness, with);
    };
    const double without = decay(std::nullopt);
    return !(without > 0) ||
           decay(time_constant) > std::min(without, 1 / time_constant) / 2;
  });
}

}  // namespace

Carrying::Carrying(const Law& law)
    : model(law.system(), law.target()), joint(model.k) {
  const NaturalScale scale(law.system().info(), model);
  const Vector help =
      scale.position
          .cwiseProduct(model.stiffness.transpose() * model.annihilator)
          .cwiseAbs();
  if (help[joint] < 0.05 * help.maxCoeff()) help.maxCoeff(&joint);
  const Interval domain = DomainExtent(law)[joint];
  const double farthest = 0.7 * scale.position[joint];
  lean = {std::max(-farthest, 0.8 * (domain.lower - model.target[joint])),
          std::min(farthest, 0.8 * (domain.upper - model.target[joint]))};
  lean_force = model.stiffness.col(joint);
  Eigen::MatrixXd carried(model.joints(), model.joints());
  carried << lean_force, -model.input_matrix;
  split = Inverse(carried);
}

IntegralAction::IntegralAction(const Law& law, const Carrying& carrying,
                               double time_constant)
    : carrying_(carrying),
      time_constant_(time_constant),
      law_(law.local().MakeController()),
      dynamics_(law.system()) {
  Reset();
}

void IntegralAction::Reset() {
  rest_q_ = carrying_.model.target;
  rest_u_ = carrying_.model.holding_input;
  force_.setZero(rest_q_.size());
  offset_.setZero(rest_u_.size());
}

void IntegralAction::TakeOver(const IntegralAction& earlier) {
  Reset();
  force_ = earlier.force_;
  Aim();
}

// A swing says little of constant forces, and a lean means nothing away from
// the target.
void IntegralAction::Learn(double seconds, Vector unexplained, Mode mode) {
  if (mode == Mode::kCalming)
    unexplained -=
        carrying_.split.row(0).dot(unexplained) * carrying_.lean_force;
  if (mode != Mode::kSwinging)
    force_ -= std::expm1(-seconds / time_constant_) * (unexplained - force_);
  Aim();
}

// One step of Newton's method a call, with the slope at the target.
void IntegralAction::Aim() {
  const Vector still = Vector::Zero(rest_q_.size());
  const Vector unbalanced =
      force_ + dynamics_.At(rest_q_).NetForce(still, rest_u_);
  const Vector step = carrying_.split.lazyProduct(unbalanced);
  const double target = carrying_.model.target[carrying_.joint];
  double& leaning = rest_q_[carrying_.joint];
  leaning = std::clamp(leaning + step[0], target + carrying_.lean.lower,
                       target + carrying_.lean.upper);
  rest_u_ += step.tail(rest_u_.size());
  Control control;
  if (law_->Evaluate(rest_q_, still, control)) offset_ = rest_u_ - control.u;
}

bool ForgivesWrongModels(const Law& law, double time_constant,
                         double lateness) {
  return Forgives(Carrying(law), MeasuredGain(law), time_constant, lateness);
}

double ChooseTimeConstant(const Law& law, double lateness) {
  const Carrying carrying(law);
  const Eigen::MatrixXd gain = MeasuredGain(law);
  double time_constant =
      3 / NaturalScale(law.system().info(), carrying.model).frequency;
  for (int tries = 0;
       tries < 20 && !Forgives(carrying, gain, time_constant, lateness);
       ++tries)
    time_constant *= 1.4;
  return time_constant;
}

}  // namespace kinshape
