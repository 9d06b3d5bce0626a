#include "kinshape/control/rig/estimator.h"

#include <algorithm>
#include <cmath>

#include "kinshape/shaping/checks/checks.h"

namespace kinshape {
namespace {

// The estimate's standard deviation for white noise of one on the position.
double VelocityNoise(double bandwidth, double period) {
  VelocityEstimator estimator(1, bandwidth);
  // A slow filter is taken in longer steps, with which its noise scales.
  const double seconds = std::max(period, 1e-3 / bandwidth);
  double variance = 0;
  for (int step = 0; step < 3 + 20 / (bandwidth * seconds); ++step) {
    const double moved = step == 0 ? 1 : (step == 1 ? -1 : 0);
    estimator.Update(seconds, Vector::Constant(1, moved), Vector::Zero(1));
    variance += estimator.velocity().squaredNorm();
  }
  return std::sqrt(variance * period / seconds);
}

// InputNoise for a VelocityNoise of one.
double InputSensitivity(const Law& law, const Limits& limits,
                        const Vector& position_noise) {
  const Linearization model(law.system(), law.target());
  const NaturalScale scale(law.system().info(), model);
  const Eigen::MatrixXd gain = MeasuredGain(law).rightCols(model.joints());
  double share = 0;
  for (int i = 0; i < gain.rows(); ++i) {
    const double room = std::min(
        {scale.input[i], limits.inputs[i].upper - model.holding_input[i],
         model.holding_input[i] - limits.inputs[i].lower});
    share = std::max(
        share,
        gain.row(i).transpose().cwiseProduct(position_noise).norm() / room);
  }
  return share;
}

}  // namespace

TrackingGains::TrackingGains(double bandwidth, double seconds) {
  const double gone = -std::expm1(-bandwidth * seconds);
  const double kept = 1 - gone;
  position = 1 - kept * kept * kept;
  velocity = 1.5 * gone * gone * (1 + kept) / seconds;
  acceleration = gone * gone * gone / (seconds * seconds);
}

VelocityEstimator::VelocityEstimator(int joints, double bandwidth)
    : bandwidth_(bandwidth),
      lead_(Vector::Zero(joints)),
      velocity_(lead_),
      unexplained_(lead_) {}

void VelocityEstimator::Reset() {
  lead_.setZero();
  velocity_.setZero();
  unexplained_.setZero();
}

void VelocityEstimator::Update(double seconds, const Vector& moved,
                               const Vector& acceleration) {
  const TrackingGains gains(bandwidth_, seconds);
  const Vector gained = seconds * (acceleration + unexplained_);
  const Vector surprise = moved - lead_ - seconds * (velocity_ + gained / 2);
  lead_ = (gains.position - 1) * surprise;
  velocity_ += gained + gains.velocity * surprise;
  unexplained_ += gains.acceleration * surprise;
}

void VelocityEstimator::TakeOver(const VelocityEstimator& earlier) {
  const double bandwidth = bandwidth_;
  *this = earlier;
  bandwidth_ = bandwidth;
}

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
  const double fastest = Pace(model.ClosedLoop(MeasuredGain(law))).fastest;
  double bandwidth =
      std::min(20 * std::max(scale.frequency, fastest), 1 / period);
  while (bandwidth > 3 * scale.frequency && is_noisy(bandwidth))
    bandwidth *= 0.9;
  return bandwidth;
}

}  // namespace kinshape
