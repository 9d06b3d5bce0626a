#include "kinshape/experiment/experiment.h"

#include <fmt/format.h>

#include "kinshape/design/checks/checks.h"
#include "kinshape/design/design.h"
#include "kinshape/experiment/claims.h"
#include "kinshape/experiment/explanation.h"
#include "kinshape/experiment/loop_checks.h"
#include "kinshape/experiment/machines.h"
#include "kinshape/experiment/rounding.h"
#include "kinshape/experiment/unit_slips.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/scenario/keys.h"
#include "kinshape/support/text.h"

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

// True if weights were set from outside the file, after it had been written.
bool SetsWeights(const Node* node) {
  return node != nullptr &&
         (!node->origin.empty() ||
          std::ranges::any_of(node->children, [](const Node& child) {
            return SetsWeights(&child);
          }));
}

// A mistake of units is the likely cause of a failure at the same key, so it is
// added to that failure's message.
void AddUnitSlips(Experiment& experiment) {
  std::vector<Finding>& findings = experiment.findings;
  for (const Finding& slip :
       FindUnitSlips(experiment.request, *experiment.model.system)) {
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
  std::vector<std::string> warnings = OpenWarnings(scene, scenario);
  if (scenario.simulation.plant != PlantKind::kModel) return warnings;
  if (scene.on_floor()) {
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
  if (scene.on_floor() && !scenario.simulation.contacts)
    document.Fail("simulation.contacts",
                  "the machine would fall through its floor; remove this, or "
                  "use simulation.plant: model");
  if (scene.stands() && scenario.swing_up)
    document.Fail("controller.swing_up",
                  "a machine that has fallen lies on the floor, which its "
                  "model leaves out; remove this");
}

// Refuses the additions that only a balancer can have. One that is meant for a
// rig stands by unless the scenario says otherwise, or gives the gains with
// which an earlier release ran it.
void SettleBalancer(const Document& document, const Machine& model,
                    Scenario& scenario) {
  RigChoice& rig = scenario.rig;
  if (model.odometry() != nullptr) {
    // The default is widened to hold the scenario's start, unless that lies
    // down.
    constexpr double kWidestDefault = 0.8;
    const double wanted = RoundToDigits(
        1.2 * std::abs((scenario.initial_q - scenario.target)[kLean]), 2);
    if (!rig.standby && (scenario.effects.imu ||
                         (rig.watchdog && !scenario.system.gains_given)))
      rig.standby =
          std::max(kDefaultStandby, wanted < kWidestDefault ? wanted : 0);
    if (rig.zeroing)
      document.Fail("controller.zeroing",
                    "a balancer does not hang; use controller.standby");
  } else if (rig.stands_by() || scenario.effects.imu) {
    document.Fail(rig.stands_by() ? "controller.standby" : "sensors.imu",
                  "this is for a robot that balances on two wheels; remove it");
  }
}

// Says what became of each interface that a URDF names and the scenario does
// not.
void WarnOfInterfaces(Experiment& experiment) {
  for (const auto& [joint, interface] : experiment.model.scene->interfaces()) {
    if (experiment.document.Find("actuators.drives." + joint) != nullptr)
      continue;
    experiment.warnings.push_back(fmt::format(
        "the URDF commands '{}' by {}{}", joint, interface,
        experiment.request.system.gains_given
            ? ", but it is driven by a force here, since the scenario's gains "
              "are given; actuators.drives chooses"
            : ", so that is its input; the servo's stiffness is assumed, and "
              "actuators.drives can state it"));
  }
}

}  // namespace

RunSetup Experiment::SetUpRun(const Machine& simulated,
                              const Limits& ranges) const {
  RunSetup setup{scenario.system.plugin,
                 simulated,
                 ranges,
                 laws.at(0),
                 {},
                 scenario.initial_q,
                 scenario.initial_v,
                 scenario.simulation,
                 scenario.effects,
                 warnings};
  setup.model = model;
  for (std::size_t i = 0;
       i < scenario.schedule.size() && setup.law->schedule() == nullptr; ++i)
    setup.schedule.push_back({scenario.schedule[i].time, laws.at(i + 1)});
  return setup;
}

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

Experiment Workbench::ReadModel(const Document& document) {
  const SystemChoice choice = ReadSystemChoice(document, *registry_);
  WithBlame(document, "system", [&] {
    try {
      if (!model_.Is(MachineKey(choice)))
        model_ = LoadMachine(*registry_, choice);
    } catch (const InputError& error) {
      // A scene reports a bad change under the key `plant`, but here the
      // changes come from `system`.
      if (!error.key().starts_with("plant.")) throw;
      throw InputError("system." + error.key().substr(6), error.what());
    }
  });
  const Machine model = model_.believed;
  Scenario scenario = ReadScenario(document, *registry_,
                                   model.WithMotors()->info(), model_.home);
  if (model.scene) SettleBase(document, *model.scene, scenario);
  SettleBalancer(document, model, scenario);
  scenario.system.drives = model_.drives;
  WithBlame(document, "system",
            [&] { RequireSoundModel(*model.system, scenario); });
  if (!model.scene && scenario.effects.plant_scene.empty() &&
      scenario.simulation.plant == PlantKind::kMujoco) {
    if (document.Find("simulation.plant") != nullptr) {
      document.Fail("simulation.plant",
                    "this system has no scene; give one with `scene`, or use "
                    "plant: model");
    }
    scenario.simulation.plant = PlantKind::kModel;
  }
  return {{},
          document,
          scenario,
          scenario,
          model,
          model,
          WithBlame(document, "actuators",
                    [&] { return GatherLimits(model, scenario); }),
          {}};
}

Machine Workbench::PlantFor(const Scenario& scenario) {
  if (!scenario.effects.plant_differs()) return model_.machine;
  const SystemChoice real = PlantChoice(scenario, model_);
  if (const std::string key = model_.key + MachineKey(real); !plant_.Is(key)) {
    try {
      plant_ = LoadPlant(*registry_, real, model_.machine.WithMotors()->info());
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

const ControllerDesign& Workbench::DesignFor(const Experiment& asked) {
  DesignProblem problem = asked.ProblemFor(*registry_);
  problem.parallel = parallel_;
  const auto key = [&](Step step) {
    return model_.key + model_.edited + Join(problem.given_parameters) +
           Fingerprint(asked.scenario, step);
  };
  const bool same_machine = design_ && key(Step::kDesign) == design_key_;
  if (same_machine && (!design_->search || key(Step::kTrial) == trial_key_))
    return *design_;
  if (same_machine) problem.box_search = design_->box_search;
  design_ = std::make_shared<ControllerDesign>(MakeDesign(problem));
  design_key_ = key(Step::kDesign);
  trial_key_ = key(Step::kTrial);
  ++designs_made_;
  return *design_;
}

const ControllerDesign& Workbench::DesignAsPrinted(Experiment asked) {
  if (const ControllerDesign& design = DesignFor(asked); !MayBeRounded(design))
    return design;
  Workbench scratch = *this;
  asked.scenario.solver.rounding =
      ExplainByRounding(asked.document, *design_, [&](const Document& moved) {
        return scratch.ReadModel(moved).ProblemFor(*registry_);
      });
  return DesignFor(asked);
}

Experiment Workbench::Load(const Document& document) {
  Experiment experiment = ReadModel(document);
  experiment.plant = WithBlame(document, "plant.parameters",
                               [&] { return PlantFor(experiment.request); });
  return experiment;
}

Experiment Workbench::Prepare(const Document& document) {
  Experiment experiment = PrepareDesign(document);
  if (own_) UseOwnController(*own_, *registry_, experiment);
  return experiment;
}

Experiment Workbench::PrepareDesign(const Document& document) {
  Experiment experiment = Load(document);
  const Scenario& request = experiment.request;
  const auto use = [&](const LoadedPlugin& loaded) {
    if (loaded.file.empty()) return;
    experiment.plugins.push_back(loaded.info);
    experiment.plugin_files.push_back(loaded.file);
  };
  use(registry_->Find(request.system.plugin, PluginKind::kSystem));
  if (experiment.model.scene) {
    experiment.warnings = SceneWarnings(*experiment.model.scene, request);
    WarnOfInterfaces(experiment);
    if (!model_.scene_check.name.empty() && !experiment.Add(model_.scene_check))
      return experiment;
  }
  if (experiment.plant.scene && request.effects.plant_differs()) {
    for (const std::string& warning :
         SceneWarnings(*experiment.plant.scene, request)) {
      if (std::ranges::count(experiment.warnings, warning) == 0)
        experiment.warnings.push_back("in the plant, " + warning);
    }
  }
  const ControllerDesign& design = *WithBlame(
      document, request.law == kShapingLaw ? "solver" : "controller.law",
      [&] { return &DesignAsPrinted(experiment); });
  const bool idle_weights = SetsWeights(document.Find("controller.weights")) &&
                            !UsesWeights(experiment.ProblemFor(*registry_));
  Scenario& scenario = experiment.scenario = request.With(design.settings);
  if (document.Find("initial.q") == nullptr)
    scenario.initial_q = scenario.target;
  experiment.laws = design.laws;
  experiment.clocked_law = design.clocked_law;
  experiment.repertoires = design.repertoires;
  experiment.search = design.search;
  for (const Finding& finding : design.findings) experiment.Add(finding);
  for (const std::string& warning : design.warnings)
    experiment.warnings.push_back(warning);
  const LoadedPlugin& law = registry_->Find(scenario.law, PluginKind::kLaw);
  use(law);
  experiment.energy = law.law().energy();
  const bool shapes = experiment.shaping_law() != nullptr;
  if (shapes) use(registry_->Find(scenario.solver.plugin, PluginKind::kSolver));
  if (!design.laws.empty() && !scenario.swing_up) {
    const Finding start = WithBlame(document, "initial", [&] {
      return CheckStart(
          design.laws[0]->local(),
          scenario.initial_q - experiment.TurnsAt(scenario.initial_q));
    });
    if (shapes || start.verdict == Verdict::kFail) experiment.Add(start);
  }
  AddUnitSlips(experiment);
  for (const Finding& finding : experiment.findings) {
    if (finding.verdict == Verdict::kWarn)
      experiment.warnings.push_back(finding.message);
  }
  if (idle_weights) experiment.warnings.emplace_back(kIdleWeights);
  if (!experiment.valid()) return experiment;
  if (const auto loop = WithBlame(document, "plant",
                                  [&] { return CheckStatedLoop(experiment); });
      loop && loop->verdict != Verdict::kPass)
    experiment.warnings.push_back(loop->message);
  return experiment;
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

  for (const Finding& row : ExplainDesign(experiment)) findings.push_back(row);
  if (const ShapingLaw* law = experiment.shaping_law();
      HasSafeLevel(*experiment.laws[0])) {
    const Vector& start = experiment.scenario.initial_q;
    const Basin basin = SafeBasin(experiment);
    findings.push_back(experiment.scenario.swing_up
                           ? DescribeBasin(basin)
                           : DescribeBasin(*law, basin,
                                           start - experiment.TurnsAt(start),
                                           experiment.scenario.initial_v));
    if (const std::optional<StateBox>& box = experiment.scenario.region)
      findings.push_back(DescribeVolume(
          basin, VolumeInBox(*law, basin, *box, kVolumeSamples), *box));
  } else if (experiment.scenario.region) {
    findings.push_back(
        {"region_volume", Verdict::kWarn, Evidence::kComputed, kNaN,
         "only energy shaping without a correction has a safe level set",
         "region"});
  }
  return QualifyClaims(experiment, std::move(findings));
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
