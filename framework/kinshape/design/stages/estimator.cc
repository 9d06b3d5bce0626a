#include <algorithm>
#include <cmath>

#include "kinshape/design/stages/stages.h"
#include "kinshape/model/feedback.h"
#include "kinshape/model/limits.h"
#include "kinshape/runtime/c99.h"

namespace kinshape {
namespace {

// The standard deviation of the estimate under position noise of variance one.
double VelocityNoise(double bandwidth, double period) {
  runtime::controller_state state{};
  const double no_acceleration = 0;
  // A slow filter is run with longer steps, and its variance scaled back.
  const double seconds = std::max(period, 1e-3 / bandwidth);
  double variance = 0;
  for (int step = 0; step < 3 + 20 / (bandwidth * seconds); ++step) {
    const double moved = step == 0 ? 1 : (step == 1 ? -1 : 0);
    runtime::FilterMotion(1, bandwidth, &state, seconds, &moved,
                          &no_acceleration);
    variance += state.velocity[0] * state.velocity[0];
  }
  return std::sqrt(variance * period / seconds);
}

// InputNoise divided by VelocityNoise.
double InputSensitivity(const Law& law, const Limits& limits,
                        const Vector& position_noise) {
  const Linearization model(law.system(), law.target());
  const NaturalScale scale(law.system().info(), model);
  const Eigen::MatrixXd gain = MeasuredGain(law).rightCols(model.joints());
  double share = 0;
  for (int i = 0; i < gain.rows(); ++i) {
    const double room = std::min(
        scale.input[i], RoomAround(limits.inputs[i], model.holding_input[i]));
    share = std::max(
        share,
        gain.row(i).transpose().cwiseProduct(position_noise).norm() / room);
  }
  return share;
}

}  // namespace

double InputNoise(const Law& law, const Limits& limits, double period,
                  const Vector& position_noise, double bandwidth) {
  return InputSensitivity(law, limits, position_noise) *
         VelocityNoise(bandwidth, period);
}

double ChooseBandwidth(const Law& law, const Limits& limits, double period,
                       const Vector& position_noise) {
  constexpr double kOfInput = 0.05;
  // The law squares speeds, which turns their noise into a lasting force.
  constexpr double kOfSpeed = 0.004;
  const Linearization model(law.system(), law.target());
  const NaturalScale scale(law.system().info(), model);
  const double speed_noise =
      position_noise.cwiseQuotient(scale.position).maxCoeff() / scale.frequency;
  const double input_noise = InputSensitivity(law, limits, position_noise);
  const auto is_noisy = [&](double bandwidth) {
    const double noise = VelocityNoise(bandwidth, period);
    return input_noise * noise > kOfInput || speed_noise * noise > kOfSpeed;
  };
  const double fastest =
      PoleBounds(model.ClosedLoop(MeasuredGain(law))).fastest;
  double bandwidth =
      std::min(20 * std::max(scale.frequency, fastest), 1 / period);
  while (bandwidth > 3 * scale.frequency && is_noisy(bandwidth))
    bandwidth *= 0.9;
  return bandwidth;
}

}  // namespace kinshape
