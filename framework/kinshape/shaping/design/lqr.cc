#include "kinshape/shaping/design/lqr.h"

#include <cmath>
#include <utility>

#include "kinshape/shaping/linear_algebra.h"

namespace kinshape {
namespace {

Eigen::MatrixXd Diagonal(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values))
      .asDiagonal();
}

}  // namespace

Eigen::MatrixXd Weights::StateMatrix() const { return Diagonal(state); }
Eigen::MatrixXd Weights::InputMatrix() const { return Diagonal(input); }

std::optional<Regulator> SolveLqr(const Linearization& model,
                                  const Weights& weights) {
  const Eigen::MatrixXd to_gain =
      Times(Inverse(weights.InputMatrix()), model.b.transpose());
  auto cost_to_go = SolveRiccati(model.a, Times(model.b, to_gain),
                                 model.Decoupled(weights.StateMatrix(), 1));
  if (!cost_to_go) return std::nullopt;
  // The solver leaves rounding where these entries are zero.
  for (const int joint : model.speed_only)
    *cost_to_go = model.Decoupled(*cost_to_go, -0.5 / model.a(joint, joint));
  return Regulator{Times(to_gain, *cost_to_go), *cost_to_go};
}

void RefuseUnstabilisable() {
  throw InputError("controller.target",
                   "this target cannot be stabilised: near it, nothing that "
                   "the inputs move changes the force on the free joint, so "
                   "the linearised machine is not controllable; choose another "
                   "target, or check gravity and the joints' axes");
}

Regulator RequireLqr(const Linearization& model, const Weights& weights) {
  if (!model.Controllable()) RefuseUnstabilisable();
  std::optional<Regulator> regulator = SolveLqr(model, weights);
  if (!regulator) {
    throw InputError("controller.weights",
                     "no stabilising feedback is optimal for these weights; "
                     "give every position a positive weight, or name it in "
                     "controller.speed_only");
  }
  return std::move(*regulator);
}

Weights ScaleWeights(Weights weights, const std::vector<double>& x) {
  auto next = x.begin();
  for (double& weight : weights.state) weight *= std::exp(2 * *next++);
  for (double& weight : weights.input) weight *= std::exp(2 * *next++);
  return weights;
}

}  // namespace kinshape
