#include <algorithm>
#include <optional>
#include <vector>

#include "kinshape/design/stages/stages.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/feedback.h"

namespace kinshape {
namespace {

// A perturbed model: factors on its inputs and stiffness, and an added inertia.
struct WrongModel {
  double strength = 1;
  double weight = 1;
  int joint = 0;
  double inertia = 0;  // Relative to 1 / inverse(M)(joint, joint).
  double kept = 0.5;   // The share of its decay that the loop must keep.
};

// The decay of the linearised loop on such a machine. The state is q, v, the
// input as it arrives, and with integral action the estimated force.
double DecayOn(const WrongModel& perturbation,
               const SteadyStateTarget& steady_state,
               const Eigen::MatrixXd& gain, double lateness,
               std::optional<double> time_constant) {
  using Eigen::MatrixXd;
  const Linearization& model = steady_state.model;
  const Eigen::Index n = model.joints();
  const Eigen::Index m = model.input_matrix.cols();
  const Eigen::Index size = 2 * n + m + (time_constant ? n : 0);
  const MatrixXd state = MatrixXd::Identity(size, size);
  const MatrixXd inputs = model.input_matrix;
  const MatrixXd spring = Times(model.stiffness, state.topRows(n));
  const MatrixXd damper = model.damping.asDiagonal() * state.middleRows(n, n);
  const MatrixXd arrived = state.middleRows(2 * n, m);
  MatrixXd command = Times(-gain, state.topRows(2 * n));
  if (time_constant) {
    command.rightCols(n) =
        steady_state.split.bottomRows(m) +
        Times(gain.leftCols(n),
              Selection(steady_state.joints, model.joints()).transpose(),
              steady_state.split.topRows(n - m));
  }
  MatrixXd inertia = model.inertia;
  inertia(perturbation.joint, perturbation.joint) +=
      perturbation.inertia /
      model.inertia_inverse(perturbation.joint, perturbation.joint);
  const MatrixXd force = Times(perturbation.strength * inputs, arrived) -
                         perturbation.weight * spring - damper;
  const MatrixXd acceleration = Times(Inverse(inertia), force);

  MatrixXd loop(size, size);
  loop.topRows(2 * n + m) << Times(model.a.topRows(n), state.topRows(2 * n)),
      acceleration, (command - arrived) / lateness;
  if (time_constant) {
    const MatrixXd seen = Times(model.inertia, acceleration);
    const MatrixXd expected = Times(inputs, command);
    loop.bottomRows(n) =
        (seen + spring + damper - expected - state.bottomRows(n)) /
        *time_constant;
  }
  return PoleBounds(loop).decay;
}

bool IsRobust(const SteadyStateTarget& steady_state,
              const Eigen::MatrixXd& gain, double time_constant,
              double lateness) {
  std::vector<WrongModel> perturbations{{},
                                        {.strength = 0.8},
                                        {.strength = 1.25},
                                        {.weight = 0.85},
                                        {.weight = 1.15}};
  for (int joint = 0; joint < steady_state.model.joints(); ++joint) {
    for (const double inertia : {-0.1, 0.1}) {
      perturbations.push_back({.joint = joint, .inertia = inertia});
      perturbations.push_back(
          {.joint = joint, .inertia = 2 * inertia, .kept = 0});
    }
  }
  // A perturbation is skipped if the law without integral action keeps less
  // than a quarter of its decay under it.
  const double hardly = std::max(
      0.0, DecayOn({}, steady_state, gain, lateness, std::nullopt) / 4);
  return std::ranges::all_of(
      perturbations, [&](const WrongModel& perturbation) {
        const double without =
            DecayOn(perturbation, steady_state, gain, lateness, std::nullopt);
        return !(without > hardly) ||
               DecayOn(perturbation, steady_state, gain, lateness,
                       time_constant) >
                   perturbation.kept * std::min(without, 1 / time_constant);
      });
}

}  // namespace

SteadyStateTarget::SteadyStateTarget(const Law& law)
    : model(law.system(), law.target()) {
  const NaturalScale scale(law.system().info(), model);
  joints = PivotColumns(Times(model.annihilators.transpose(), model.stiffness) *
                            scale.position.asDiagonal(),
                        model.free_joints, 0.05);
  const std::vector<Interval> domain = DomainExtent(law);
  for (const int joint : joints) {
    const double farthest = 0.7 * scale.position[joint];
    leans.push_back(
        {std::max(-farthest, 0.8 * (domain[joint].lower - model.target[joint])),
         std::min(farthest,
                  0.8 * (domain[joint].upper - model.target[joint]))});
  }
  lean_forces =
      Times(model.stiffness, Selection(joints, model.joints()).transpose());
  Eigen::MatrixXd carried(model.joints(), model.joints());
  carried.leftCols(lean_forces.cols()) = lean_forces;
  carried.rightCols(model.input_matrix.cols()) = -model.input_matrix;
  split = Inverse(carried);
}

bool IsRobustToModelErrors(const Law& law, double time_constant,
                           double lateness) {
  return IsRobust(SteadyStateTarget(law), MeasuredGain(law), time_constant,
                  lateness);
}

double ChooseTimeConstant(const Law& law, double lateness) {
  const SteadyStateTarget steady_state(law);
  const Eigen::MatrixXd gain = MeasuredGain(law);
  double time_constant =
      3 / NaturalScale(law.system().info(), steady_state.model).frequency;
  for (int tries = 0;
       tries < 20 && !IsRobust(steady_state, gain, time_constant, lateness);
       ++tries)
    time_constant *= 1.4;
  return time_constant;
}

}  // namespace kinshape
