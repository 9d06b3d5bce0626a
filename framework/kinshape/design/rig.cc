#include <fmt/format.h>

#include "kinshape/design/stages/stages.h"
#include "kinshape/design/steps.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

double Lateness(const DesignProblem& problem) {
  return problem.sampling.period() / 2 + problem.assume.delay +
         problem.assume.lag;
}

// Chosen numbers are rounded, so that a filled-in scenario reads well.
constexpr int kChosenDigits = 3;

Finding CheckIntegral(const DesignProblem& problem, const Law& law) {
  const double time_constant = *problem.rig.time_constant;
  const std::string leaning = QuotedNames(law.system().info().coordinates,
                                          SteadyStateTarget(law).joints);
  Finding finding{"integral",
                  Verdict::kPass,
                  Evidence::kSampled,
                  time_constant,
                  fmt::format("time constant in s, which wrong models also "
                              "bear. {}. Hd and the basin leave this out",
                              leaning.empty() ? "No lasting error is left"
                                              : "A lasting error is left to " +
                                                    leaning + " alone"),
                  "controller.integral"};
  if (IsRobustToModelErrors(law, time_constant, Lateness(problem)))
    return finding;
  finding.verdict = Verdict::kWarn;
  finding.message = fmt::format(
      "integral action of {:g} s is so quick that a somewhat wrong model makes "
      "the loop ring or fail; set controller.integral to {:.3g} or more",
      time_constant, ChooseTimeConstant(law, Lateness(problem)));
  return finding;
}

Finding CheckEstimator(const DesignProblem& problem, const Law& law) {
  const double bandwidth = *problem.rig.bandwidth;
  const double noise =
      InputNoise(law, problem.limits, problem.sampling.period(),
                 PositionNoise(problem), bandwidth);
  Finding finding{"estimator",
                  Verdict::kPass,
                  Evidence::kComputed,
                  bandwidth,
                  fmt::format("bandwidth of the estimated velocities in rad/s; "
                              "their noise takes {:.2g} % of an input",
                              100 * noise),
                  "sensors"};
  if (noise < 0.25) return finding;
  finding.verdict = Verdict::kWarn;
  finding.message = fmt::format(
      "the noise of the estimated velocities takes {:.3g} % of an input; use "
      "finer sensors, lower gains or a lower sensors.bandwidth",
      100 * noise);
  return finding;
}

Finding CheckFriction(const FrictionChoice& friction, const Law& law) {
  const Vector all = *friction.viscous + *friction.coulomb;
  const Matrix free = Linearization(law.system(), law.target()).annihilators;
  const SystemInfo& info = law.system().info();
  Finding finding{
      "friction",
      Verdict::kPass,
      Evidence::kComputed,
      *friction.share,
      "share of the driven joints' dry friction that is compensated",
      "controller.friction"};
  if (all.isZero(0)) {
    finding.verdict = Verdict::kWarn;
    finding.message =
        "controller.friction has nothing to compensate, since none is assumed; "
        "give controller.friction.coulomb or "
        "controller.assume.coulomb_friction";
  } else if ((all.asDiagonal() * free).norm() > 1e-9 * all.norm()) {
    const std::vector<int> rubbing = FreeJointsWith(info, all);
    finding.message +=
        "; no input can cancel that of " +
        QuotedNames(info.coordinates,
                    rubbing.empty() ? info.FreeJoints() : rubbing);
  }
  return finding;
}

}  // namespace

FrictionChoice KnownFriction(const DesignProblem& problem) {
  // Cancelling more dry friction than there is makes a machine chatter.
  constexpr double kDefaultShare = 0.9;
  const Vector coulomb = DryFriction(problem);
  const FrictionChoice& choice = *problem.rig.friction;
  return {choice.viscous.value_or(problem.assume.viscous_friction),
          choice.coulomb.value_or(coulomb),
          choice.velocity.value_or(problem.assume.friction_velocity),
          choice.share.value_or(kDefaultShare)};
}

// Rounding to a step h acts as noise of variance h^2 / 12.
Vector PositionNoise(const DesignProblem& problem) {
  return (problem.assume.position_noise.cwiseAbs2() +
          problem.assume.position_resolution.cwiseAbs2() / 12)
      .cwiseSqrt();
}

Vector DryFriction(const DesignProblem& problem) {
  return problem.assume.coulomb_friction + problem.model.dry_friction;
}

RigChoice CompleteRig(const DesignProblem& problem, const Law& law) {
  RigChoice rig = problem.rig;
  if (rig.integral && !rig.time_constant)
    rig.time_constant = RoundToDigits(
        ChooseTimeConstant(law, Lateness(problem)), kChosenDigits);
  if (problem.sampling.estimates_velocity && !rig.bandwidth)
    rig.bandwidth = RoundToDigits(
        ChooseBandwidth(law, problem.limits, problem.sampling.period(),
                        PositionNoise(problem)),
        kChosenDigits);
  if (rig.friction) rig.friction = KnownFriction(problem);
  return rig;
}

std::vector<Finding> CheckRig(const DesignProblem& problem, const Law& law) {
  std::vector<Finding> findings;
  if (problem.rig.integral) findings.push_back(CheckIntegral(problem, law));
  if (problem.sampling.estimates_velocity)
    findings.push_back(CheckEstimator(problem, law));
  if (problem.rig.dead_zone && problem.rig.dead_zone->isZero(0)) {
    findings.push_back({"dead_zone", Verdict::kWarn, Evidence::kComputed, 0,
                        "controller.dead_zone has nothing to compensate; give "
                        "its width, or controller.assume.dead_zone",
                        "controller.dead_zone"});
  }
  if (problem.rig.friction)
    findings.push_back(CheckFriction(*problem.rig.friction, law));
  return findings;
}

}  // namespace kinshape
