#include <algorithm>
#include <cmath>

#include "kinshape/design/stages/stages.h"
#include "kinshape/design/steps.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/model/poses.h"
#include "kinshape/model/turns.h"

namespace kinshape {
namespace {

// These are shares of a joint's natural force. The first covers what a model
// leaves out, such as cogging or a cable.
constexpr double kLeastForce = 0.04;
constexpr double kMostLoad = 0.35;
// These are shares of a motor's strength. Stiction includes a dead zone that is
// not assumed. A push on a driven joint is excused if the motor can nearly
// resist it, whereas a reversed motor leaves twice its strength unexplained.
constexpr double kStiction = 0.1;
constexpr double kMostPush = 1.1;
// In natural units: the speed under which stiction acts either way, and the
// error of speed or position that a real servo may ignore.
constexpr double kCreep = 0.05;
constexpr double kDeadBand = 0.02;
// A position servo's reference strays by half a unit at most, so allowing more
// than this would hide a servo that has left its reference behind.
constexpr double kMostServoError = 0.4;
// Assumed friction and noise are multiplied by these.
constexpr double kFrictionMargin = 1.5;
constexpr double kDeviations = 4;
// The filter's time constant is half a natural time, but no longer than this
// many seconds, so that it forgets a strong push within PUSH_TIME.
constexpr double kLongestSmoothing = 0.04;
constexpr double kNudge = 0.1;  // Of a natural input.

// The most that errors of these sizes in the joints can change a drive's
// feedback.
double Reach(const Drive& drive, double gain, const Vector& errors) {
  return std::abs(gain) * (errors[drive.joint] + std::abs(drive.other_share) *
                                                     errors[drive.other_joint]);
}

void ListSuspects(const Law& law, runtime::WatchdogParameters& p) {
  const auto suspect = [&](int cause, int part) {
    p.cause[p.suspects] = cause;
    p.part[p.suspects++] = part;
  };
  const SystemInfo& info = law.system().info();
  suspect(runtime::kNoFault, 0);
  for (int i = 0; i < info.input_count(); ++i) {
    suspect(runtime::kReversedMotor, i);
    suspect(runtime::kDeadMotor, i);
  }
  for (int i = 0; i < info.joints(); ++i) suspect(runtime::kReversedEncoder, i);
  for (const int hinge : EndlessHinges(law.system(), {}, law.target()))
    suspect(runtime::kWrongZero, hinge);
}

double Strength(const runtime::Machine& machine, int input) {
  return std::max(machine.highest_u[input], -machine.lowest_u[input]);
}

// The largest force that the motors together can put on each joint.
Vector JointStrengths(const Linearization& model,
                      const runtime::Machine& machine) {
  Vector strength = Vector::Zero(machine.joints);
  for (int j = 0; j < machine.joints; ++j) {
    for (int i = 0; i < machine.inputs; ++i) {
      if (model.input_matrix(j, i) != 0)
        strength[j] +=
            std::abs(model.input_matrix(j, i)) * Strength(machine, i);
    }
  }
  return strength;
}

Vector UnitsOf(const runtime::Machine& machine) {
  return Eigen::Map<const Vector>(machine.q_unit, machine.joints);
}

void SetJointAllowances(const DesignProblem& problem,
                        const Linearization& model,
                        const runtime::Machine& machine,
                        runtime::WatchdogParameters& p) {
  Vector viscous = problem.assume.viscous_friction;
  Vector dry = DryFriction(problem);
  if (const auto& known = problem.rig.friction) {
    viscous = viscous.cwiseMax(*known->viscous);
    dry = dry.cwiseMax(*known->coulomb);
  }
  const Vector noise = kDeviations * PositionNoise(problem);
  // The filter turns a step h of a reading into an acceleration of h / T^2.
  const Vector noise_force =
      Times(model.inertia.cwiseAbs(), noise) / std::pow(p.smoothing, 2);
  const Vector natural =
      std::pow(machine.frequency, 2) *
      model.inertia.diagonal().cwiseProduct(UnitsOf(machine));
  const Vector strength = JointStrengths(model, machine);
  // A weak motor's mistakes are as weak, so it sets the scale of the joint on
  // which it acts most.
  Vector scale = natural;
  for (int i = 0; i < machine.inputs; ++i) {
    Eigen::Index j = 0;
    model.input_matrix.col(i).cwiseQuotient(natural).cwiseAbs().maxCoeff(&j);
    scale[j] = std::min(natural[j], strength[j]);
  }
  for (int j = 0; j < machine.joints; ++j) {
    p.viscous[j] = viscous[j];
    p.noise[j] = noise[j];
    p.least_force[j] =
        kLeastForce * scale[j] + kFrictionMargin * dry[j] + noise_force[j];
    p.most_load[j] = kMostLoad * scale[j];
    p.most_push[j] = problem.info().IsFree(j)
                         ? kInfinity
                         : kMostPush * std::max(strength[j], natural[j]);
  }
}

void SetMotorAllowances(const DesignProblem& problem,
                        const Linearization& model, const NaturalScale& scale,
                        const runtime::Machine& machine,
                        runtime::WatchdogParameters& p) {
  const Assumptions& assume = problem.assume;
  const Vector unit = UnitsOf(machine);
  const Vector noise = kDeviations * PositionNoise(problem);
  const Vector position_error = kDeadBand * unit + noise;
  const Vector speed_error = kDeadBand * machine.frequency * unit +
                             (problem.sampling.estimates_velocity
                                  ? Vector(noise / p.smoothing)
                                  : Vector(kDeviations * assume.velocity_noise +
                                           assume.velocity_resolution));
  Vector dead_zone = assume.dead_zone.cwiseMax(
      problem.rig.dead_zone.value_or(assume.dead_zone));
  if (!problem.limits.motors.empty())
    dead_zone = Times(problem.limits.net_forces.cwiseAbs(), dead_zone);
  for (int i = 0; i < machine.inputs; ++i) {
    const Drive drive = problem.info().inputs[i].drive.value_or(Drive());
    p.lowest_effort[i] = drive.effort.lower;
    p.highest_effort[i] = drive.effort.upper;
    p.least_error[i] = dead_zone[i] +
                       Reach(drive, drive.per_position, position_error) +
                       Reach(drive, drive.per_speed, speed_error);
    p.most_error[i] =
        drive.per_position == 0 || drive.integrates
            ? kInfinity
            : kMostServoError * Reach(drive, drive.per_position, unit) +
                  scale.input[i];
    const double strength = Strength(machine, i);
    p.stiction[i] =
        kStiction * (std::isfinite(strength) ? strength : scale.input[i]);
    p.creep[i] = kCreep * machine.frequency *
                 model.input_matrix.col(i).cwiseAbs().dot(unit);
  }
}

}  // namespace

runtime::WatchdogParameters DesignWatchdog(const DesignProblem& problem,
                                           const Law& law,
                                           const runtime::Machine& machine) {
  const Linearization model(law.system(), law.target());
  const NaturalScale scale(law.system().info(), model);
  runtime::WatchdogParameters p{};
  p.on = 1;
  p.lateness = problem.assume.delay + problem.assume.lag;
  p.smoothing = std::min(0.5 / machine.frequency, kLongestSmoothing);
  ListSuspects(law, p);
  SetJointAllowances(problem, model, machine, p);
  SetMotorAllowances(problem, model, scale, machine, p);
  if (StanceAt(law.system(), law.target()) != Stance::kBalanced) return p;
  for (int i = 0; i < machine.inputs; ++i)
    p.nudge[i] =
        kNudge * std::min(scale.input[i],
                          machine.highest_u[i] - machine.holding_input[i]);
  return p;
}

}  // namespace kinshape
