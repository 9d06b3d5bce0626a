#include <algorithm>
#include <cmath>
#include <numbers>

#include "kinshape/loop/metrics.h"
#include "kinshape/model/feedback.h"

namespace kinshape {

// A reading may be half a count off for any time, and the linearised loop then
// rests elsewhere. So no controller with this gain can promise a finer band.
SettlingBand SettlingBandOf(const RunSetup& setup) {
  constexpr double kWidest = 0.05;  // In natural units.
  if (setup.stepping.settling_band) return {0, *setup.stepping.settling_band};
  const Effects& effects = setup.effects;
  if (!effects.measured()) return {};
  const Law& law = *setup.law;
  const Linearization model(law.system(), law.target());
  const NaturalScale scale(law.system().info(), model);
  const int n = model.joints();
  // The loop averages white noise over a natural time. Six deviations of that
  // mean are not met in a run.
  const double lasting =
      6 * std::sqrt(setup.stepping.InputPeriod() * scale.frequency);
  Eigen::VectorXd error(2 * n);
  error << effects.position_resolution / 2 + lasting * effects.position_noise,
      effects.velocity_resolution / 2 + lasting * effects.velocity_noise;
  // The filter for a balancer's lean averages over about a second.
  if (effects.imu)
    error[kLean] += 6 * std::sqrt(setup.stepping.InputPeriod()) *
                    std::hypot(effects.imu->gyro_noise,
                               effects.imu->accelerometer_noise / 9.81);
  if (effects.estimates_velocity) error.tail(n).setZero();
  const Eigen::MatrixXd force = Times(model.input_matrix, MeasuredGain(law));
  Eigen::MatrixXd restoring = model.stiffness + force.leftCols(n);
  // A joint whose position is free takes on a speed instead, which is no error.
  for (const int joint : model.speed_only)
    restoring.col(joint) =
        force.col(n + joint) + model.damping[joint] * Vector::Unit(n, joint);
  Eigen::MatrixXd shift = Times(Inverse(restoring), force);
  for (const int joint : model.speed_only) {
    shift.row(joint).setZero();
    error[joint] = 0;
  }
  if (!shift.allFinite()) return {};
  // As the machine wanders between such rests, all its joints move alike.
  const Vector wander =
      1.25 * Times(shift.cwiseAbs(), error) + 2 * error.head(n);
  return {.least = std::min(kWidest,
                            wander.cwiseQuotient(scale.position).maxCoeff()) *
                   scale.position};
}

double StayToConfirm(const MetricsRecorder& metrics, const Law& law,
                     double now) {
  const double since = metrics.settled_since();
  if (!(2 * since > now)) return 0;
  // While Hd keeps its balance nothing feeds a swing, and each mode is past its
  // next peak in two time constants.
  const bool dissipates = metrics.EnergyBalanceError() < 1e-4;
  double stay = 2 * metrics.longest_visit();
  for (const std::complex<double>& pole : ClosedLoopPoles(law)) {
    stay = std::max(
        stay, std::min(2 * std::numbers::pi / std::abs(pole),
                       dissipates ? 2 / std::abs(pole.real()) : kInfinity));
  }
  return std::min(stay, since) - (now - since);
}

}  // namespace kinshape
