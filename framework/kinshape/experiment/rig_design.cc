#include "kinshape/experiment/rig_design.h"

#include <cmath>

#include <fmt/format.h>

#include "kinshape/control/rig/estimator.h"
#include "kinshape/control/rig/rig_law.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Rounding to a step is noise of a twelfth of its square.
Vector PositionNoise(const Effects& effects) {
  return (effects.position_noise.cwiseAbs2() +
          effects.position_resolution.cwiseAbs2() / 12)
      .cwiseSqrt();
}

double Lateness(const Scenario& scenario) {
  return scenario.simulation.InputPeriod() / 2 + scenario.effects.delay +
         scenario.effects.lag;
}

// So that a filled-in scenario reads well.
constexpr int kChosenDigits = 3;

Finding CheckIntegral(const Scenario& scenario, const RigLaw& law) {
  const double time_constant = *law.rig.time_constant;
  Finding finding{
      "integral",
      Verdict::kPass,
      Evidence::kSampled,
      time_constant,
      fmt::format(
          "time constant in s, which wrong models also bear. A lasting "
          "error is left to '{}' alone. Hd and the basin leave this out",
          law.system().info().coordinates[law.steady_state->joint].name),
      "controller.integral"};
  if (IsRobustToModelErrors(law, time_constant, Lateness(scenario)))
    return finding;
  finding.verdict = Verdict::kWarn;
  finding.message = fmt::format(
      "integral action of {:g} s is so quick that a somewhat wrong model makes "
      "the loop ring or fail; set controller.integral to {:.3g} or more",
      time_constant, ChooseTimeConstant(law, Lateness(scenario)));
  return finding;
}

Finding CheckEstimator(const Scenario& scenario, const RigLaw& law) {
  const double bandwidth = *law.rig.bandwidth;
  const double noise = InputNoise(law, law.limits, law.held_for,
                                  PositionNoise(scenario.effects), bandwidth);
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

Finding CheckFriction(const RigLaw& law) {
  const Friction& friction = *law.rig.friction;
  const Vector all = friction.viscous + friction.coulomb;
  const Vector free = Linearization(law.system(), law.target()).annihilator;
  const SystemInfo& info = law.system().info();
  Finding finding{
      "friction",
      Verdict::kPass,
      Evidence::kComputed,
      friction.share,
      "share of the driven joints' dry friction that is compensated",
      "controller.friction"};
  if (all.isZero(0)) {
    finding.verdict = Verdict::kWarn;
    finding.message =
        "controller.friction has nothing to compensate; state "
        "plant.coulomb_friction or controller.friction.coulomb";
  } else if (all.cwiseProduct(free).norm() > 1e-9 * all.norm()) {
    finding.message += fmt::format("; no input can cancel that of '{}'",
                                   info.coordinates[info.unactuated].name);
  }
  return finding;
}

}  // namespace

Friction KnownFriction(const DesignProblem& problem) {
  const Scenario& scenario = problem.scenario;
  const Effects& effects = scenario.effects;
  Vector coulomb = effects.coulomb_friction;
  if (scenario.simulation.plant == PlantKind::kMujoco)
    coulomb += problem.model.scene->DryFriction();
  const FrictionChoice& choice = *scenario.rig.friction;
  return {choice.viscous.value_or(effects.viscous_friction),
          choice.coulomb.value_or(coulomb),
          choice.velocity.value_or(effects.friction_velocity),
          choice.share.value_or(Friction().share)};
}

Design WithRig(const DesignProblem& problem, Design design) {
  const Scenario& scenario = design.scenario;
  RigChoice& choice = design.scenario.rig;
  const double period = scenario.simulation.InputPeriod();
  const Law& first = *design.laws[0];
  Rig rig;
  if (choice.integral) {
    if (!choice.time_constant)
      choice.time_constant = RoundToDigits(
          ChooseTimeConstant(first, Lateness(scenario)), kChosenDigits);
    rig.time_constant = choice.time_constant;
  }
  if (scenario.effects.estimates_velocity) {
    if (!choice.bandwidth)
      choice.bandwidth =
          RoundToDigits(ChooseBandwidth(first, problem.limits, period,
                                        PositionNoise(scenario.effects)),
                        kChosenDigits);
    rig.bandwidth = choice.bandwidth;
  }
  if (choice.friction) {
    const Friction known = KnownFriction(problem.With(scenario));
    choice.friction = {known.viscous, known.coulomb, known.velocity,
                       known.share};
    rig.friction = known;
  }
  if (!rig.any()) return design;
  for (std::shared_ptr<const Law>& law : design.laws)
    law = std::make_shared<RigLaw>(law, rig, problem.limits, period);
  return design;
}

std::vector<Finding> CheckRig(const Design& design) {
  const auto* law = dynamic_cast<const RigLaw*>(design.laws[0].get());
  std::vector<Finding> findings;
  if (law == nullptr) return findings;
  if (law->rig.time_constant)
    findings.push_back(CheckIntegral(design.scenario, *law));
  if (law->rig.bandwidth)
    findings.push_back(CheckEstimator(design.scenario, *law));
  if (law->rig.friction) findings.push_back(CheckFriction(*law));
  return findings;
}

}  // namespace kinshape
