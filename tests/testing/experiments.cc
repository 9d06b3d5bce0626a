#include "testing/experiments.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "kinshape/model/natural_scale.h"
#include "testing/program.h"

namespace kinshape::testing {

const Registry& ShippedPlugins() {
  static const Registry kRegistry;
  return kRegistry;
}

Document MakeDocument(const std::string& scenario,
                      const std::vector<std::string>& overrides) {
  Document document =
      scenario.ends_with(".yaml")
          ? Document::Load(SourceFolder() / "scenes" / scenario)
          : Document::Parse(scenario,
                            SourceFolder() / "tests/models/test.yaml");
  for (const std::string& assignment : overrides) document.Override(assignment);
  return document;
}

Experiment Loaded(const std::string& scenario,
                  const std::vector<std::string>& overrides) {
  return Workbench(ShippedPlugins()).Load(MakeDocument(scenario, overrides));
}

Experiment Prepare(const std::string& scenario,
                   const std::vector<std::string>& overrides) {
  Experiment experiment =
      Workbench(ShippedPlugins()).Prepare(MakeDocument(scenario, overrides));
  experiment.RequireValid();
  return experiment;
}

Experiment PreparePlain(const std::string& scenario,
                        const std::vector<std::string>& overrides) {
  const Experiment loaded = Loaded(scenario, overrides);
  const Weights weights = NaturalWeights(
      {loaded.info(), loaded.ProblemFor(ShippedPlugins()).AtTarget()});
  std::vector<std::string> all = overrides;
  all.push_back(fmt::format("controller.weights={{state: [{}], input: [{}]}}",
                            fmt::join(weights.state, ", "),
                            fmt::join(weights.input, ", ")));
  return Prepare(scenario, all);
}

std::string Refusal(const std::string& scenario,
                    const std::vector<std::string>& overrides) {
  try {
    Prepare(scenario, overrides);
    return "";
  } catch (const InputError& error) {
    return error.what();
  }
}

Recording Record(const Experiment& experiment) {
  Recording recording;
  Simulation simulation(experiment);
  do {
    if (simulation.sample().log_instant)
      recording.log.push_back(simulation.sample());
  } while (simulation.Step());
  recording.summary = simulation.summary();
  return recording;
}

}  // namespace kinshape::testing
