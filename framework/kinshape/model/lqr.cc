#include "kinshape/model/lqr.h"

#include <cmath>
#include <utility>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/sdk/law_plugin.h"

namespace kinshape {
namespace {

Eigen::MatrixXd Diagonal(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values))
      .asDiagonal();
}

// The rate of (x, u) while u is held.
Eigen::MatrixXd HeldRate(const Linearization& model) {
  const Eigen::Index size = model.a.rows() + model.b.cols();
  Eigen::MatrixXd rate = Eigen::MatrixXd::Zero(size, size);
  rate.topRows(model.a.rows()) << model.a, model.b;
  return rate;
}

// One period of a held input: the map of (x, u), and the cost that it incurs.
struct HeldStep {
  // Van Loan's exponential overflows for a stiff machine, so it is taken for a
  // short time, which is then doubled.
  HeldStep(const Eigen::MatrixXd& rate, const Eigen::MatrixXd& weight,
           double period) {
    const Eigen::Index size = rate.rows();
    int doublings = 0;
    std::frexp(1 + period * rate.norm(), &doublings);
    Eigen::MatrixXd both = Eigen::MatrixXd::Zero(2 * size, 2 * size);
    both.topRows(size) << -rate.transpose(), weight / weight.norm();
    both.bottomRightCorner(size, size) = rate;
    both = Exponential(std::ldexp(period, -doublings) * both);
    map = both.bottomRightCorner(size, size);
    cost =
        weight.norm() * Times(map.transpose(), both.topRightCorner(size, size));
    for (int i = 0; i < doublings; ++i) {
      cost += Times(map.transpose(), cost, map);
      map = Times(map, map);
    }
  }

  Eigen::MatrixXd map;
  Eigen::MatrixXd cost;
};

std::optional<Regulator> SolveDiscreteLqr(const Linearization& model,
                                          const Weights& weights,
                                          double period) {
  const Eigen::Index n = model.a.rows();
  const Eigen::Index m = model.b.cols();
  Eigen::MatrixXd weight = Eigen::MatrixXd::Zero(n + m, n + m);
  weight.topLeftCorner(n, n) = model.Decoupled(weights.StateMatrix(), 1);
  weight.bottomRightCorner(m, m) = weights.InputMatrix();
  const HeldStep step(HeldRate(model), weight, period);

  // Adding `shift` x to the input removes the cost's cross term.
  const Eigen::MatrixXd per_input = Inverse(step.cost.bottomRightCorner(m, m));
  const Eigen::MatrixXd shift =
      Times(per_input, step.cost.bottomLeftCorner(m, n));
  const Eigen::MatrixXd b = step.map.topRightCorner(n, m);
  const auto cost_to_go =
      SolveDiscreteRiccati(step.map.topLeftCorner(n, n) - Times(b, shift),
                           Times(b, per_input, b.transpose()),
                           step.cost.topLeftCorner(n, n) -
                               Times(step.cost.topRightCorner(n, m), shift));
  if (!cost_to_go) return std::nullopt;
  const Eigen::MatrixXd total =
      step.cost +
      Times(step.map.topRows(n).transpose(), *cost_to_go, step.map.topRows(n));
  Regulator regulator{Times(Inverse(total.bottomRightCorner(m, m)),
                            total.bottomLeftCorner(m, n)),
                      *cost_to_go, period};
  for (const int joint : model.speed_only) regulator.gain.col(joint).setZero();
  return regulator;
}

}  // namespace

Eigen::MatrixXd Weights::StateMatrix() const { return Diagonal(state); }
Eigen::MatrixXd Weights::InputMatrix() const { return Diagonal(input); }

std::optional<Regulator> SolveLqr(const Linearization& model,
                                  const Weights& weights, double period) {
  if (period > 0) return SolveDiscreteLqr(model, weights, period);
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

Regulator RequireLqr(const Linearization& model, const Weights& weights,
                     double period) {
  if (!model.Controllable())
    throw InputError("controller.target", kUnstabilisable);
  std::optional<Regulator> regulator = SolveLqr(model, weights, period);
  if (!regulator && period > 0 && SolveLqr(model, weights)) {
    throw InputError(
        "simulation.control_period",
        "no feedback was found that stabilises the target with an input that "
        "is held this long; shorten the period, which is in seconds");
  }
  if (!regulator) {
    throw InputError("controller.weights",
                     "no stabilising feedback is optimal for these weights; "
                     "give every position a positive weight, or name it in "
                     "controller.speed_only");
  }
  return std::move(*regulator);
}

std::shared_ptr<const Law> MakeLqrLaw(
    const std::shared_ptr<const System>& system, const Linearization& model,
    Regulator regulator) {
  const auto feedback = [target = model.target, holding = model.holding_input,
                         gain = std::move(regulator.gain),
                         cost = model.Decoupled(regulator.cost_to_go)](
                            const Vector& q, const Vector& v,
                            Control& control) {
    const int n = static_cast<int>(q.size());
    const auto x = [&](int j) { return j < n ? q[j] - target[j] : v[j - n]; };
    const auto row_times_x = [&](const Eigen::MatrixXd& matrix, int row) {
      double sum = 0;
      for (int j = 0; j < 2 * n; ++j) sum += matrix(row, j) * x(j);
      return sum;
    };
    control.u = holding;
    for (int i = 0; i < holding.size(); ++i)
      control.u[i] -= row_times_x(gain, i);
    control.shaped_energy = 0;
    for (int i = 0; i < 2 * n; ++i)
      control.shaped_energy += x(i) * row_times_x(cost, i);
    return true;
  };
  return MakeFeedback(system, model.target, feedback, regulator.period);
}

std::vector<std::complex<double>> LoopPoles(const Linearization& model,
                                            const Eigen::MatrixXd& gain,
                                            double period) {
  if (period == 0) return Eigenvalues(model.ClosedLoop(gain));
  const Eigen::MatrixXd step =
      Exponential(period * HeldRate(model)).topRows(model.a.rows());
  auto poles = Eigenvalues(step.leftCols(gain.cols()) -
                           Times(step.rightCols(gain.rows()), gain));
  for (std::complex<double>& pole : poles)
    pole = std::log(pole.imag() == 0 ? pole.real() : pole) / period;
  return poles;
}

Weights ScaleWeights(Weights weights, const std::vector<double>& x) {
  auto next = x.begin();
  for (double& weight : weights.state) weight *= std::exp(2 * *next++);
  for (double& weight : weights.input) weight *= std::exp(2 * *next++);
  return weights;
}

}  // namespace kinshape
