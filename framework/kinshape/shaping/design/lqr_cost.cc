#include "kinshape/shaping/design/lqr_cost.h"

#include <algorithm>
#include <cmath>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/math/minimize.h"

namespace kinshape {

LqrCost::LqrCost(const Linearization& model, const Weights& weights,
                 const Regulator& regulator, const Eigen::MatrixXd& starts)
    : model_(model),
      weights_(weights),
      start_covariance_(starts.size() == 0
                            ? Eigen::MatrixXd(Inverse(regulator.cost_to_go) /
                                              (2.0 * model.joints()))
                            : starts /
                                  Times(regulator.cost_to_go, starts).trace()) {
  for (const auto& pole : Eigenvalues(model.ClosedLoop(regulator.gain)))
    frequency_ *= std::pow(std::abs(pole), 0.5 / model.joints());
}

double LqrCost::Of(const Gain& gain, Eigen::MatrixXd* by_gain) const {
  if (!gain) return 2 * kInvalid;
  const Eigen::MatrixXd loop = model_.ClosedLoop(*gain);
  const auto cost_to_go = SolveLyapunov(
      loop, model_.Decoupled(weights_.StateMatrix(), 1) +
                Times(gain->transpose(), weights_.InputMatrix(), *gain));
  if (!cost_to_go) return kInvalid;
  const double ratio = Times(*cost_to_go, start_covariance_).trace();
  if (!(ratio > 0.5)) return kInvalid;
  if (by_gain != nullptr) {
    const auto gramian = SolveLyapunov(loop.transpose(), start_covariance_);
    if (!gramian) return kInvalid;
    *by_gain = 2 / ratio *
               Times(Times(weights_.InputMatrix(), *gain) -
                         Times(model_.b.transpose(), *cost_to_go),
                     *gramian);
  }
  return std::log(ratio);
}

std::vector<double> LqrCost::Descend(
    int size,
    const std::function<Gain(const std::vector<double>&)>& gain_at) const {
  // The cost has a slight pull towards the start. Without it, directions that
  // hardly change the cost would run off to a nearly singular Md.
  constexpr double kPull = 1e-4;
  constexpr double kStep = 1e-6;
  double unit = 1;
  const Objective objective = [&](const std::vector<double>& x,
                                  std::vector<double>& gradient) {
    Eigen::MatrixXd by_gain;
    const Gain gain = gain_at(x);
    double cost = Of(gain, gradient.empty() ? nullptr : &by_gain);
    if (cost >= kInvalid) return cost;
    for (std::size_t i = 0; i < x.size(); ++i) {
      cost += kPull * x[i] * x[i];
      if (gradient.empty()) continue;
      std::vector<double> moved = x;
      moved[i] += kStep;
      const Eigen::MatrixXd change = gain_at(moved).value_or(*gain) - *gain;
      gradient[i] =
          (by_gain.cwiseProduct(change).sum() / kStep + 2 * kPull * x[i]) /
          unit;
    }
    return cost / unit;
  };
  // The first step is as long as the gradient, and must not leap out of the
  // valid designs.
  std::vector<double> origin(size);
  if (size == 0) return origin;
  std::vector<double> slope = origin;
  objective(origin, slope);
  unit = std::max(1.0, Eigen::Map<Eigen::VectorXd>(slope.data(), size).norm());
  return Minimize(objective, origin, /*evaluations=*/150).x;
}

double CostRatio(const Linearization& model, const Weights& weights,
                 const Regulator& regulator, const Eigen::MatrixXd& gain) {
  const double cost = LqrCost(model, weights, regulator).Of(gain);
  return cost < LqrCost::kInvalid ? std::exp(cost) : kInfinity;
}

}  // namespace kinshape
