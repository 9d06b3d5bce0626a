#include "kinshape/simulation/experiment.h"

#include <algorithm>

#include <fmt/format.h>

#include "kinshape/host/guards.h"
#include "kinshape/plant/scene_check.h"
#include "kinshape/shaping/basin.h"
#include "kinshape/shaping/checks.h"
#include "kinshape/simulation/design.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Runs `work`, and gives a place in the file to errors that name a key.
template <class Work>
void WithBlame(const Document& document, const std::string& fallback_key,
               const Work& work) {
  try {
    work();
  } catch (const InputError& error) {
    document.Fail(error.key().empty() ? fallback_key : error.key(),
                  error.what());
  }
}

// A scene file that is edited must be read again.
std::string MachineKey(const SystemChoice& choice) {
  std::string key =
      fmt::format("{}\n{}\n{}", choice.plugin, choice.request.scene_path,
                  Join(choice.request.actuated));
  std::error_code ignored;
  if (!choice.request.scene_path.empty()) {
    key += std::to_string(
        std::filesystem::last_write_time(choice.request.scene_path, ignored)
            .time_since_epoch()
            .count());
  }
  for (const auto& [name, value] : choice.request.parameters)
    AppendExactNumber(value, key += ' ');
  return key;
}

// All that a design depends on.
std::string DesignKey(const Scenario& scenario) {
  const Document document = WriteScenario(scenario);
  std::string key = MachineKey(scenario.system);
  for (const char* path :
       {"solver", "controller", "actuators.limit", "simulation.timestep",
        "simulation.control_period", "simulation.integrator",
        "simulation.joint_limits"}) {
    if (const Node* node = document.Find(path)) key += node->Inline() + "\n";
  }
  if (IsAutomatic(scenario) && !scenario.weights)
    key += document.Find("initial")->Inline();
  return key;
}

void Intersect(Interval& range, const Interval& other) {
  range = {std::max(range.lower, other.lower),
           std::min(range.upper, other.upper)};
}

Limits GatherLimits(const Machine& machine, const Scenario& scenario) {
  const SystemInfo& info = machine.system->info();
  const bool same_size =
      machine.scene && machine.scene->info().joints() == info.joints();
  const SystemInfo& drawn = same_size ? machine.scene->info() : info;
  Limits limits;
  for (int i = 0; i < info.joints(); ++i) {
    limits.joints.push_back(info.coordinates[i].range);
    Intersect(limits.joints[i], drawn.coordinates[i].range);
    if (!scenario.simulation.joint_limits) limits.joints[i] = {};
  }
  for (int i = 0; i < info.joints() - 1; ++i) {
    limits.inputs.push_back(info.inputs[i].range);
    Intersect(limits.inputs[i], drawn.inputs[i].range);
    if (const auto& limit = scenario.effects.input_limit)
      Intersect(limits.inputs[i], {-(*limit)[i], (*limit)[i]});
  }
  return limits;
}

void RequireSoundModel(const System& system, const Scenario& scenario) {
  std::vector<Vector> places{scenario.target};
  const std::vector<Vector> nearby =
      SampleConfigurations(scenario.target, 8, 0.3);
  places.insert(places.end(), nearby.begin(), nearby.end());
  for (const Vector& q : places) {
    if (const std::string fault = ModelFault(system, q); !fault.empty()) {
      throw InputError(
          fmt::format("system plugin '{}': {}", scenario.system.plugin, fault));
    }
  }
}

}  // namespace

void Experiment::RequireValid() const {
  if (const Finding* failure = FirstFailure(findings))
    document.Fail(failure->key, failure->message);
}

const ShapingLaw* Experiment::shaping_law() const {
  return laws.empty() ? nullptr
                      : dynamic_cast<const ShapingLaw*>(laws[0].get());
}

const Workbench::CachedMachine& Workbench::MachineFor(
    const SystemChoice& choice, CachedMachine& cache) const {
  std::string key = MachineKey(choice);
  if (key == model_.key) return model_;
  if (key == cache.key) return cache;
  const LoadedPlugin& plugin =
      registry_->Find(choice.plugin, PluginKind::kSystem);
  CachedMachine made{
      std::move(key), {CreateSystem(plugin, choice.request), nullptr}, {}};
  SceneSource source = made.machine.system->scene();
  if (!choice.request.scene_path.empty() && !plugin.system().reads_scene()) {
    source = {};  // The user's own file is checked as it is, never fitted.
    source.path = choice.request.scene_path;
    source.actuated = choice.request.actuated;
  }
  if (!source.empty()) {
    made.machine.scene = std::make_shared<SceneModel>(source);
    made.scene_check = CheckScene(*made.machine.scene, *made.machine.system);
  }
  return cache = std::move(made);
}

void Workbench::Assemble(Experiment& experiment) {
  const Document& document = experiment.document;
  const SystemChoice choice = ReadSystemChoice(document, *registry_);
  WithBlame(document, "system",
            [&] { experiment.model = MachineFor(choice, model_).machine; });
  Scenario& scenario = experiment.scenario =
      ReadScenario(document, *registry_, experiment.info());
  WithBlame(document, "system",
            [&] { RequireSoundModel(*experiment.model.system, scenario); });
  experiment.limits = GatherLimits(experiment.model, scenario);
  experiment.plugins = {registry_->Find(choice.plugin).info};
  if (experiment.model.scene) {
    experiment.findings.push_back(model_.scene_check);
    experiment.warnings = experiment.model.scene->warnings();
  } else if (scenario.simulation.plant == PlantKind::kMujoco) {
    if (document.Find("simulation.plant") != nullptr) {
      document.Fail("simulation.plant",
                    "this system has no scene; give one with `scene`, or use "
                    "plant: model");
    }
    scenario.simulation.plant = PlantKind::kModel;
  }

  SystemChoice real = choice;
  for (const auto& [name, value] : scenario.effects.plant_parameters)
    real.request.parameters[name] = value;
  WithBlame(document, "plant.parameters", [&] {
    const CachedMachine& plant = MachineFor(real, plant_);
    experiment.plant = plant.machine;
    if (&plant == &model_ || scenario.simulation.plant == PlantKind::kModel ||
        !experiment.valid())
      return;
    if (plant.scene_check.verdict == Verdict::kFail) {
      throw InputError(
          "the scene does not follow these parameters; use the plugin's own "
          "scene, or simulation.plant: model");
    }
  });
}

void Workbench::DesignOrReuse(Experiment& experiment) {
  std::string key = DesignKey(experiment.scenario);
  if (!design_ || key != design_key_) {
    auto design = std::make_shared<Experiment>(experiment);
    WithBlame(experiment.document, "solver",
              [&] { Design(*registry_, *design); });
    design_ = std::move(design);
    design_key_ = std::move(key);
    ++designs_made_;
  }
  Scenario& scenario = experiment.scenario;
  const Scenario& designed = design_->scenario;
  if (experiment.document.Find("initial.q") == nullptr)
    scenario.initial_q = designed.target;
  scenario.solver = designed.solver;
  scenario.numbers = designed.numbers;
  scenario.weights = designed.weights;
  scenario.target = designed.target;
  scenario.schedule = designed.schedule;
  experiment.laws = design_->laws;
  experiment.findings = design_->findings;
  experiment.warnings = design_->warnings;
}

Experiment Workbench::Prepare(const Document& document) {
  Experiment experiment;
  experiment.document = document;
  Assemble(experiment);
  if (experiment.valid()) DesignOrReuse(experiment);
  if (const ShapingLaw* law = experiment.shaping_law()) {
    experiment.plugins.push_back(
        registry_->Find(experiment.scenario.solver.plugin).info);
    WithBlame(document, "initial", [&] {
      experiment.findings.push_back(
          CheckStart(*law, experiment.scenario.initial_q));
    });
  }
  for (const Finding& finding : experiment.findings) {
    if (finding.verdict == Verdict::kWarn)
      experiment.warnings.push_back(finding.message);
  }
  return experiment;
}

std::vector<Finding> FullCheck(const Experiment& experiment) {
  std::vector<Finding> findings = experiment.findings;
  if (const ShapingLaw* law = experiment.shaping_law();
      law != nullptr && experiment.valid()) {
    findings.push_back(DescribeBasin(
        *law, EstimateBasin(*law, experiment.limits),
        experiment.scenario.initial_q, experiment.scenario.initial_v));
  }
  return findings;
}

std::shared_ptr<const Law> LoadLaw(
    const std::filesystem::path& scenario_file,
    const std::vector<std::filesystem::path>& plugin_folders) {
  const Registry registry(plugin_folders);
  const Experiment experiment =
      Workbench(registry).Prepare(Document::Load(scenario_file));
  experiment.RequireValid();
  return experiment.laws[0];
}

}  // namespace kinshape
