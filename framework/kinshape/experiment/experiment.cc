#include "kinshape/experiment/experiment.h"

#include <fmt/format.h>

#include "kinshape/control/turns.h"
#include "kinshape/experiment/design.h"
#include "kinshape/experiment/families/family.h"
#include "kinshape/experiment/loop_checks.h"
#include "kinshape/experiment/plant_choice.h"
#include "kinshape/experiment/rounding.h"
#include "kinshape/experiment/unit_slips.h"
#include "kinshape/scenario/keys.h"
#include "kinshape/shaping/checks/checks.h"

namespace kinshape {
namespace {

// Runs `work`, and adds the file and line to errors that name a key.
template <class Work>
auto WithBlame(const Document& document, const std::string& fallback_key,
               const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    document.Fail(error.key().empty() ? fallback_key : error.key(),
                  error.what());
  }
}

std::string DesignKey(const LoadedMachine& model, const Scenario& request,
                      Step reads) {
  return model.key + model.edited + Fingerprint(request, reads);
}

// True if weights were set from outside the file, after it had been written.
bool SetsWeights(const Node* node) {
  return node != nullptr &&
         (!node->origin.empty() ||
          std::ranges::any_of(node->children, [](const Node& child) {
            return SetsWeights(&child);
          }));
}

// A slip of units is the likely cause of a failure, so it joins that message.
void AddUnitSlips(const DesignProblem& problem, Experiment& experiment) {
  std::vector<Finding>& findings = experiment.findings;
  for (const Finding& slip : FindUnitSlips(problem)) {
    const auto failure =
        std::ranges::find(findings, Verdict::kFail, &Finding::verdict);
    if (failure != findings.end() && failure->key == slip.key) {
      failure->message += "; " + slip.message;
    } else {
      findings.push_back(slip);
    }
  }
}

std::vector<std::string> SceneWarnings(const SceneModel& scene,
                                       const Scenario& scenario) {
  std::vector<std::string> warnings = scene.warnings();
  if (scenario.simulation.plant != PlantKind::kModel) return warnings;
  if (scene.base().on_floor()) {
    warnings.emplace_back(
        "the model plant never slips, lifts or falls onto the floor; to have "
        "that, use simulation.plant: mujoco");
    return warnings;
  }
  const std::string kinds = PossibleObstacles(scene, ConstraintsOf(scenario));
  if (kinds.empty()) return warnings;
  warnings.push_back(
      "the scene's " + kinds +
      " are left out by the model plant, so the machine would pass through "
      "them; to have them, use simulation.plant: mujoco" +
      (scenario.simulation.integrator == Integrator::kAdaptive
           ? " with simulation.integrator: rk4"
           : ""));
  return warnings;
}

// Records the base that was found, and refuses what it rules out.
void SettleBase(const Document& document, const SceneModel& scene,
                Scenario& scenario) {
  const Base& base = scene.base();
  std::optional<BaseChoice>& choice = scenario.system.request.base;
  if (choice && !base.label.empty() && base.kind != BaseKind::kPivot)
    choice->kind = Name(base.kind);
  if (base.on_floor() && !scenario.simulation.contacts)
    document.Fail("simulation.contacts",
                  "the machine would fall through its floor; remove this, or "
                  "use simulation.plant: model");
  if (scene.reduction() != nullptr && scenario.swing_up)
    document.Fail("controller.swing_up",
                  "a machine that has fallen lies on the floor, which its "
                  "model leaves out; remove this");
}

// Says what became of each interface that a URDF names and the scenario does
// not.
void WarnOfInterfaces(const Document& document, const DesignProblem& problem,
                      std::vector<std::string>& warnings) {
  const SceneModel& scene = *problem.model.scene;
  for (const auto& [joint, interface] : scene.interfaces()) {
    if (document.Find("actuators.drives." + joint) != nullptr) continue;
    warnings.push_back(fmt::format(
        "the URDF commands '{}' by {}{}", joint, interface,
        problem.scenario.system.gains_given
            ? ", but it is driven by a force here, since the scenario's gains "
              "are given; actuators.drives chooses"
            : ", so that is its input; the servo's stiffness is assumed, and "
              "actuators.drives can state it"));
  }
}

}  // namespace

void Experiment::RequireValid() const {
  if (const Finding* failure = FirstFailure(findings))
    document.Fail(failure->key, failure->message);
}

std::vector<std::string> Experiment::Alerts() const {
  std::vector<std::string> alerts = warnings;
  for (const Finding& finding : findings) {
    if (finding.check == Check::kDamping) std::erase(alerts, finding.message);
  }
  return alerts;
}

Vector Experiment::TurnsAt(const Vector& q) const {
  return TurnsToTarget(*model.system, limits, q, scenario.target,
                       scenario.effects.seams);
}

const ShapingLaw* Experiment::shaping_law() const {
  return laws.empty() ? nullptr : laws[0]->shaping();
}

DesignProblem Workbench::ReadProblem(const Document& document) {
  const SystemChoice choice = ReadSystemChoice(document, *registry_);
  WithBlame(document, "system", [&] {
    try {
      if (!model_.Is(MachineKey(choice)))
        model_ = LoadMachine(*registry_, choice);
    } catch (const InputError& error) {
      // A scene blames its changes on `plant`, but these are the model's.
      if (!error.key().starts_with("plant.")) throw;
      throw InputError("system." + error.key().substr(6), error.what());
    }
  });
  const Machine model = model_.believed;
  Scenario scenario =
      ReadScenario(document, *registry_, model.system->info(), model_.home);
  if (model.scene) SettleBase(document, *model.scene, scenario);
  scenario.system.drives = model_.drives;
  WithBlame(document, "system", [&] {
    FamilyOf(scenario);  // Refuses an unknown law.
    RequireSoundModel(*model.system, scenario);
  });
  if (!model.scene && scenario.effects.plant_scene.empty() &&
      scenario.simulation.plant == PlantKind::kMujoco) {
    if (document.Find("simulation.plant") != nullptr) {
      document.Fail("simulation.plant",
                    "this system has no scene; give one with `scene`, or use "
                    "plant: model");
    }
    scenario.simulation.plant = PlantKind::kModel;
  }
  return {*registry_, model,
          WithBlame(document, "actuators",
                    [&] { return GatherLimits(model, scenario); }),
          scenario, parallel_};
}

Machine Workbench::PlantFor(const Scenario& scenario) {
  if (!scenario.effects.plant_differs()) return model_.machine;
  const SystemChoice real = PlantChoice(scenario, model_);
  if (const std::string key = model_.key + MachineKey(real); !plant_.Is(key)) {
    try {
      plant_ = LoadPlant(*registry_, real, model_.machine.system->info());
    } catch (const InputError& error) {
      if (scenario.effects.plant_scene.empty() ||
          error.key().starts_with("plant"))
        throw;
      throw InputError("plant.scene", error.what());
    }
    plant_.key = key;
  }
  if (scenario.simulation.plant == PlantKind::kMujoco &&
      model_.scene_check.verdict != Verdict::kFail &&
      plant_.scene_check.verdict == Verdict::kFail) {
    throw InputError(
        "the scene does not follow these parameters; use the plugin's own "
        "scene, or simulation.plant: model");
  }
  return plant_.machine;
}

const ControllerDesign& Workbench::DesignFor(const DesignProblem& problem) {
  if (!design_ ||
      DesignKey(model_, problem.scenario, design_->reads) != design_key_) {
    design_ = std::make_shared<ControllerDesign>(MakeDesign(problem));
    design_key_ = DesignKey(model_, problem.scenario, design_->reads);
    ++designs_made_;
  }
  return *design_;
}

const ControllerDesign& Workbench::DesignAsPrinted(const Document& document,
                                                   DesignProblem problem) {
  if (const ControllerDesign& design = DesignFor(problem);
      !MayBeRounded(design))
    return design;
  Workbench scratch = *this;
  problem.scenario.solver.rounding = ExplainByRounding(
      document, *design_,
      [&](const Document& moved) { return scratch.ReadProblem(moved); });
  return DesignFor(problem);
}

Experiment Workbench::WithPlant(const Document& document,
                                const DesignProblem& problem) {
  return {{},
          document,
          problem.scenario,
          problem.scenario,
          problem.model,
          WithBlame(document, "plant.parameters",
                    [&] { return PlantFor(problem.scenario); }),
          problem.limits,
          {}};
}

Experiment Workbench::Load(const Document& document) {
  return WithPlant(document, ReadProblem(document));
}

Experiment Workbench::Prepare(const Document& document) {
  Experiment experiment = PrepareDesign(document);
  if (own_) UseOwnController(*own_, experiment);
  return experiment;
}

Experiment Workbench::PrepareDesign(const Document& document) {
  const DesignProblem problem = ReadProblem(document);
  Experiment experiment = WithPlant(document, problem);
  const auto use = [&](const std::string& name) {
    experiment.plugins.push_back(registry_->Find(name).info);
    experiment.plugin_files.push_back(registry_->Find(name).file);
  };
  use(problem.scenario.system.plugin);
  if (problem.model.scene) {
    experiment.warnings = SceneWarnings(*problem.model.scene, problem.scenario);
    WarnOfInterfaces(document, problem, experiment.warnings);
    if (!model_.scene_check.name.empty() && !experiment.Add(model_.scene_check))
      return experiment;
  }
  if (experiment.plant.scene && problem.scenario.effects.plant_differs()) {
    for (const std::string& warning :
         SceneWarnings(*experiment.plant.scene, problem.scenario)) {
      if (std::ranges::count(experiment.warnings, warning) == 0)
        experiment.warnings.push_back("in the plant, " + warning);
    }
  }
  const ControllerDesign& design = *WithBlame(document, "solver", [&] {
    DesignProblem near = problem;
    near.plant = experiment.plant;
    near.scenario.initial_q -= experiment.TurnsAt(problem.scenario.initial_q);
    // The law then starts from where the swing-up leaves the machine.
    if (near.scenario.swing_up) {
      near.scenario.initial_q = near.scenario.target;
      near.scenario.initial_v.setZero();
    }
    return &DesignAsPrinted(document, near);
  });
  Scenario& scenario = experiment.scenario =
      experiment.request.With(design.settings);
  if (document.Find("initial.q") == nullptr)
    scenario.initial_q = scenario.target;
  experiment.laws = design.laws;
  experiment.repertoires = design.repertoires;
  for (const Finding& finding : design.findings) experiment.Add(finding);
  for (const std::string& warning : design.warnings)
    experiment.warnings.push_back(warning);
  if (experiment.shaping_law() != nullptr) use(scenario.solver.plugin);
  if (const ShapingLaw* law = experiment.law_to_start_in()) {
    experiment.Add(WithBlame(document, "initial", [&] {
      return CheckStart(
          *law, scenario.initial_q - experiment.TurnsAt(scenario.initial_q));
    }));
  }
  AddUnitSlips(problem, experiment);
  for (const Finding& finding : experiment.findings) {
    if (finding.verdict == Verdict::kWarn)
      experiment.warnings.push_back(finding.message);
  }
  if (SetsWeights(document.Find("controller.weights")) &&
      !FamilyOf(scenario).UsesWeights(problem))
    experiment.warnings.emplace_back(kIdleWeights);
  if (!experiment.valid()) return experiment;
  if (const auto loop = WithBlame(document, "plant",
                                  [&] { return CheckStatedLoop(experiment); });
      loop && loop->verdict != Verdict::kPass)
    experiment.warnings.push_back(loop->message);
  return experiment;
}

Basin SafeBasin(const Experiment& experiment) {
  return EstimateBasin(*experiment.shaping_law(), experiment.limits,
                       ObstaclesOf(experiment.model, experiment.scenario),
                       experiment.scenario.region ? kThoroughSearches : 1);
}

std::vector<Finding> FullCheck(const Experiment& experiment) {
  std::vector<Finding> findings = experiment.findings;
  if (!experiment.valid()) return findings;
  if (std::optional<Finding> loop = CheckStatedLoop(experiment)) {
    Finding& ideal =
        *std::ranges::find(findings, Check::kPoles, &Finding::check);
    if (loop->verdict == Verdict::kPass && ideal.verdict == Verdict::kWarn)
      loop->Warn(loop->message, ideal.advice);
    ideal = *loop;
  }
  for (const Finding& margin : CheckMargins(experiment))
    findings.push_back(margin);
  if (const ShapingLaw* law = experiment.shaping_law();
      law != nullptr && !experiment.scenario.correction) {
    const Vector& start = experiment.scenario.initial_q;
    const Basin basin = SafeBasin(experiment);
    findings.push_back(experiment.scenario.swing_up
                           ? DescribeBasin(basin)
                           : DescribeBasin(*law, basin,
                                           start - experiment.TurnsAt(start),
                                           experiment.scenario.initial_v));
    if (const std::optional<StateBox>& box = experiment.scenario.region)
      findings.push_back(
          DescribeVolume(VolumeInBox(*law, basin, *box, kVolumeSamples), *box));
  } else if (experiment.scenario.region) {
    findings.push_back(
        {"region_volume", Verdict::kWarn, Evidence::kComputed, kNaN,
         "only energy shaping without a correction has a safe level set",
         "region"});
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
