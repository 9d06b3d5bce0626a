#include <algorithm>
#include <cmath>
#include <utility>

#include "kinshape/design/design.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

struct WeightChoice {
  Weights weights;
  double penalty;        // Does not depend on the start.
  double start_penalty;  // Includes the response from the given start.
};

double Excess(double ratio) { return std::log(std::max(1.0, ratio)); }

// Returns the largest fraction that `change` uses of the distance from `center`
// to a limit.
double ShareOfRange(const std::vector<Interval>& ranges, const Vector& center,
                    const Eigen::VectorXd& change) {
  double share = 0;
  for (int i = 0; i < center.size(); ++i) {
    const double room = change[i] > 0 ? ranges[i].upper - center[i]
                                      : center[i] - ranges[i].lower;
    share = std::max(share, std::abs(change[i]) / std::max(room, 1e-12));
  }
  return share;
}

// Bryson's rule, in the machine's natural units.
Weights ScaledWeights(const Linearization& model, const NaturalScale& scale,
                      double free_emphasis, double input_weight) {
  const int n = model.joints();
  // With no free joint the emphasis goes to the positions, since a weight on
  // the speeds gives a long arm very fast poles.
  const double speed_share = model.free_joints.empty()
                                 ? std::pow(std::exchange(free_emphasis, 1), -2)
                                 : 1;
  Weights weights{std::vector<double>(std::size_t{2} * n), {}};
  for (int i = 0; i < n; ++i) {
    weights.state[i] =
        (std::ranges::count(model.free_joints, i) > 0 ? 1 : 1 / free_emphasis) /
        std::pow(scale.position[i], 2);
    weights.state[n + i] =
        speed_share * weights.state[i] / std::pow(scale.frequency, 2);
  }
  for (const double unit : scale.input)
    weights.input.push_back(input_weight / free_emphasis / (unit * unit));
  return weights;
}

// Simulates the linearised loop from `state`. Penalises nearing a limit, slow
// decay, and large swings, for which the linearisation does not hold.
double StartPenalty(const Linearization& model, const NaturalScale& scale,
                    const Limits& limits, const Regulator& regulator,
                    const PoleBounds& poles, Eigen::VectorXd state) {
  constexpr int kSteps = 400;
  const int n = model.joints();
  const Eigen::MatrixXd identity =
      Eigen::MatrixXd::Identity(state.size(), state.size());
  const Eigen::MatrixXd half_step =
      model.ClosedLoop(regulator.gain) * (2 / poles.decay / kSteps);
  const Eigen::MatrixXd step =
      Times(Inverse(identity - half_step), identity + half_step);
  double share = 0;
  double swing = 0;
  for (int i = 0; i < kSteps; ++i, state = Times(step, state)) {
    share =
        std::max({share,
                  ShareOfRange(limits.inputs, model.holding_input,
                               Times(-regulator.gain, state)),
                  ShareOfRange(limits.joints, model.target, state.head(n))});
    for (const int joint : model.free_joints)
      swing = std::max(swing, std::abs(state[joint]) / scale.position[joint]);
  }
  return 10 * Excess(share / 0.85) + 3 * Excess(swing / 0.3) +
         Excess(0.5 * scale.frequency / poles.decay);
}

}  // namespace

std::vector<Weights> DefaultWeights(const SystemInfo& info,
                                    const Linearization& model,
                                    const Limits& limits, double period,
                                    const Eigen::VectorXd& start) {
  constexpr double kTypicalError = 0.05;  // In units of NaturalScale::position.
  const int n = model.joints();
  const NaturalScale scale(info, model);
  std::vector<WeightChoice> choices;
  for (const double emphasis : {1.0, 0.1, 10.0, 1e2, 1e3, 1e4}) {
    for (const double input_weight :
         {1.0, 0.1, 10.0, 1e-2, 1e2, 1e-3, 1e3, 1e-4, 1e4, 1e6}) {
      Weights weights = ScaledWeights(model, scale, emphasis, input_weight);
      const auto regulator = SolveLqr(model, weights);
      if (!regulator) continue;
      const PoleBounds poles(model.ClosedLoop(regulator->gain));
      const Eigen::VectorXd typical_input =
          Times(kTypicalError * regulator->gain.leftCols(n).cwiseAbs(),
                scale.position);
      const double share = std::max(
          ShareOfRange(limits.inputs, model.holding_input, typical_input),
          ShareOfRange(limits.inputs, model.holding_input, -typical_input));
      const double too_fast = 10 * Excess(poles.fastest * period / 0.3);
      const double unusual = 0.1 * (std::abs(std::log(emphasis)) +
                                    std::abs(std::log(input_weight)));
      choices.push_back(
          {std::move(weights),
           too_fast + unusual +
               2 * Excess(0.4 * scale.frequency / poles.decay) + Excess(share),
           too_fast + unusual +
               StartPenalty(model, scale, limits, *regulator, poles, start)});
    }
  }
  if (choices.empty()) return {};
  std::swap(choices[0],
            *std::ranges::min_element(choices, {}, &WeightChoice::penalty));
  std::ranges::stable_sort(choices.begin() + 1, choices.end(), {},
                           &WeightChoice::start_penalty);
  return Mapped(choices, &WeightChoice::weights);
}

}  // namespace kinshape
