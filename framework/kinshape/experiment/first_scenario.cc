#include "kinshape/experiment/first_scenario.h"

#include <algorithm>
#include <cmath>

#include "kinshape/experiment/scenario_files.h"
#include "kinshape/loop/trial.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/feedback.h"
#include "kinshape/support/memory_file.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Returns null if the scenario has no planned swing-up.
const Motion* FirstSwing(const Scenario& scenario) {
  const auto& swing_up = scenario.swing_up;
  return swing_up && !swing_up->plans.empty() ? &swing_up->plans[0].motion
                                              : nullptr;
}

// Where a swing-up begins, or else the largest of a few offsets of the free
// joints from which the design recovers, gently if it can. If it recovers from
// none it is the smallest, since a run from the target would hide that.
Vector ExampleStart(Experiment experiment) {
  if (const Motion* swing = FirstSwing(experiment.scenario))
    return swing->start();
  const Vector target = experiment.scenario.target;
  const Vector scale =
      NaturalScale(experiment.info(),
                   Linearization(*experiment.model.system, target))
          .position;
  std::optional<Vector> rough;
  for (const double offset : {0.1, 0.03, 0.01, 0.003, 0.001}) {
    for (const int i : CriticalJoints(experiment.info()))
      experiment.scenario.initial_q[i] =
          target[i] + RoundToDigits(offset * scale[i], 1);
    const Trial trial = TryFromStart(experiment);
    if (trial.lasting_error > 0) continue;
    if (!trial.strains) return experiment.scenario.initial_q;
    rough = experiment.scenario.initial_q;
  }
  return rough.value_or(experiment.scenario.initial_q);
}

// Ten of the slowest time constants, rounded up to tens of seconds.
double ExampleDuration(const Experiment& experiment) {
  const Stepping& stepping = experiment.scenario.simulation;
  const double decay = -ClosedLoopPoles(*experiment.laws[0])[0].real();
  double seconds = 10 / decay;
  if (const Motion* swing = FirstSwing(experiment.scenario))
    seconds += swing->duration;
  return stepping.Time(
      stepping.Steps(std::clamp(10 * std::ceil(seconds / 10), 20.0, 600.0)));
}

}  // namespace

Document ModelScenario(const std::string& model) {
  const bool held = MemoryFile::Find(model) != nullptr;
  const std::filesystem::path file = held ? "MjModel" : FindInput(model);
  if (!held && !std::filesystem::is_regular_file(file))
    throw InputError("cannot find the model " + model + "; check the path");
  if (const std::string ending = Lowercase(file.extension());
      (ending == ".yaml" || ending == ".yml") && !IsModelFile(file))
    throw InputError(
        model +
        " is a scenario, and design takes an MJCF or URDF file; use run or "
        "check, which design what a scenario leaves open");
  Document document(Node::Map(), file);
  document.Set("system.plugin", Node::Text("scene"));
  document.Set(
      "scene",
      Node::Text(held ? model : std::filesystem::absolute(file).string()));
  return document;
}

void MoveToEquilibrium(const Experiment& tried, Document& document) {
  const Finding* failure = FirstFailure(tried.findings);
  if (document.Find("controller.target") != nullptr || failure == nullptr ||
      failure->check != Check::kEquilibrium)
    return;
  if (const auto nearest =
          NearestEquilibrium(*tried.model.system, tried.scenario.target))
    document.Set("controller.target", Node::Numbers(Span(*nearest)));
}

Scenario WithExampleRun(const Experiment& experiment) {
  Scenario scenario = experiment.scenario;
  if (experiment.document.Find("initial") == nullptr)
    scenario.initial_q = ExampleStart(experiment);
  if (experiment.document.Find("simulation.duration") == nullptr)
    scenario.simulation.duration = ExampleDuration(experiment);
  return scenario;
}

}  // namespace kinshape
