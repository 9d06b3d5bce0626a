#include "kinshape/experiment/claims.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/experiment/loop_checks.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

using Causes = std::vector<std::string>;

// The flaws that a linearised loop leaves out.
Causes NonlinearFlaws(const Experiment& experiment) {
  Causes flaws;
  if (!AllDryFriction(experiment).isZero(0)) flaws.emplace_back("dry friction");
  const auto add = [&](const char* words, const auto& size_in) {
    if (size_in(experiment.scenario.effects) +
            size_in(experiment.scenario.assume) >
        0)
      flaws.emplace_back(words);
  };
  add("a dead zone", [](const auto& of) { return of.dead_zone.norm(); });
  add("noise", [](const auto& of) {
    return of.position_noise.norm() + of.velocity_noise.norm();
  });
  add("quantisation", [](const auto& of) {
    return of.position_resolution.norm() + of.velocity_resolution.norm();
  });
  return flaws;
}

// What the rows say against the machine resting stably at its targets.
Causes Objections(const std::vector<Finding>& findings) {
  Causes causes;
  for (const Finding& finding : findings) {
    if (finding.verdict == Verdict::kPass) continue;
    if (finding.check != Check::kPoles && finding.check != Check::kContacts &&
        finding.check != Check::kScene)
      continue;
    const std::string cause = "what the row " + finding.name + " reports";
    if (std::ranges::count(causes, cause) == 0) causes.push_back(cause);
  }
  return causes;
}

// Everything in the scenario that could make Hd rise.
Causes DeparturesFromIdeal(const Experiment& experiment,
                           const std::vector<Finding>& findings) {
  const Scenario& scenario = experiment.scenario;
  Causes causes = NonlinearFlaws(experiment);
  const auto add = [&](bool present, const std::string& words) {
    if (present && std::ranges::count(causes, words) == 0)
      causes.push_back(words);
  };
  add(std::ranges::count(findings, Check::kDamping, &Finding::check) > 0,
      "damping on a free joint");
  for (const std::string& part : StatedPartsInWords(experiment))
    add(true, part);
  add(scenario.rig.integral, "integral action");
  add(scenario.rig.friction.has_value(), "the compensation of friction");
  add(scenario.rig.dead_zone.has_value(), "the compensation of a dead zone");
  const Assumptions& assume = scenario.assume;
  add(assume.delay > scenario.effects.delay, "the assumed delay");
  add(assume.lag > scenario.effects.lag, "the assumed lag");
  add(!assume.viscous_friction.isZero(0), "viscous friction");
  add(experiment.model.stands() ||
          (experiment.model.scene && experiment.model.scene->HasAir()),
      "what the row base says that the model leaves out");
  add(experiment.model.yields() &&
          scenario.simulation.plant == PlantKind::kMujoco,
      "equalities that yield in MuJoCo");
  add(experiment.model.scene && experiment.model.scene->HasCrossDamping(),
      "damping that couples the coordinates");
  for (const std::string& objection : Objections(findings))
    add(true, objection);
  return causes;
}

void Void(Finding& finding, const Causes& causes) {
  if (causes.empty()) return;
  finding.verdict = Verdict::kWarn;
  finding.message =
      fmt::format("this promises nothing, given {}. Without that: {}",
                  ListInWords(causes), finding.message);
}

}  // namespace

Vector AllDryFriction(const Experiment& experiment) {
  const Scenario& scenario = experiment.scenario;
  Vector friction =
      scenario.effects.coulomb_friction + scenario.assume.coulomb_friction;
  for (const Machine* machine : {&experiment.model, &experiment.plant}) {
    if (!machine->scene) continue;
    const Vector own = machine->scene->DryFriction();
    if (own.size() == friction.size()) friction += own;
  }
  return friction;
}

std::vector<Finding> QualifyClaims(const Experiment& experiment,
                                   std::vector<Finding> findings) {
  const Causes objections = Objections(findings);
  const Causes departures = DeparturesFromIdeal(experiment, findings);
  const Causes nonlinear = NonlinearFlaws(experiment);
  // A free joint that sticks keeps the machine swaying round its target.
  Causes against_settling = objections;
  if (!FreeJointsWith(experiment.info(), AllDryFriction(experiment)).empty())
    against_settling.emplace_back("dry friction on a free joint");
  for (Finding& finding : findings) {
    const std::string& row = finding.name;
    if (row == "basin" || row == "region_volume") {
      if (!std::isnan(finding.figure)) Void(finding, departures);
      continue;
    }
    if (finding.verdict != Verdict::kPass) continue;
    if (finding.check == Check::kPoles && !nonlinear.empty())
      finding.message += "; they leave out " + ListInWords(nonlinear);
    if (finding.check == Check::kMargin &&
        !experiment.scenario.schedule.empty())
      finding.message += ", at the first target";
    if (row == "integral") {
      Void(finding, against_settling);
    } else if (finding.check == Check::kPoles ||
               finding.check == Check::kMargin || row == "swing_up" ||
               row == "move" || row == "path") {
      Void(finding, objections);
    }
  }
  return findings;
}

}  // namespace kinshape
