#include "kinshape/fit/fitted_scenario.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "kinshape/experiment/scenario_files.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/model/poses.h"
#include "kinshape/plant/files/changed_mjcf.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

using Path = std::filesystem::path;

void RequireWritable(const Path& file, const std::vector<Path>& inputs,
                     bool overwrite) {
  std::error_code ignored;
  if (std::ranges::any_of(inputs, [&](const Path& input) {
        return std::filesystem::equivalent(file, input, ignored);
      }))
    throw InputError(file.string() +
                     " is an input of this fit, and is never overwritten; "
                     "choose another name for the result");
  if (std::filesystem::is_directory(file, ignored))
    throw InputError(file.string() + " is a folder; name a file");
  if (!overwrite && std::filesystem::exists(file, ignored))
    throw InputError(file.string() +
                     " exists; choose another name for the result, or force "
                     "the fit to overwrite it");
}

std::vector<Path> InputsOf(const Experiment& experiment,
                           std::vector<Path> inputs) {
  inputs.push_back(experiment.document.file());
  for (const Machine* machine : {&experiment.model, &experiment.plant}) {
    if (machine->scene)
      inputs.insert(inputs.end(), machine->scene->files().begin(),
                    machine->scene->files().end());
  }
  return inputs;
}

// Returns whether the document had any of these keys.
bool EraseAll(Document& document, std::initializer_list<const char*> keys) {
  bool had = false;
  for (const char* key : keys) {
    had = had || document.Find(key) != nullptr;
    document.Erase(key);
  }
  return had;
}

// The key that changes the number in the plant alone.
std::string PlantKey(const Unknown& unknown, const SystemInfo& info) {
  const SceneEdit& place = unknown.place;
  const std::string entry = "." + std::to_string(unknown.index);
  switch (unknown.kind) {
    case ParameterKind::kParameter:
      return "plant.parameters." + unknown.name;
    case ParameterKind::kConstant:
      return "plant.constants." + unknown.name;
    case ParameterKind::kDamping:
      return fmt::format("plant.joints.{}.damping",
                         info.coordinates[unknown.index].name);
    case ParameterKind::kViscous:
      return "plant.viscous_friction" + entry;
    case ParameterKind::kCoulomb:
      return "plant.coulomb_friction" + entry;
    case ParameterKind::kDelay:
      return "actuators.delay";
    case ParameterKind::kOffset:
      return "sensors.position_offset" + entry;
    default:
      return fmt::format("plant.{}.{}.{}{}", place.element, place.name,
                         place.attribute, place.values.size() > 1 ? entry : "");
  }
}

// A scenario's delay is a whole number of time steps.
double WholeDelay(double delay, const Stepping& stepping) {
  return stepping.Time(stepping.Steps(std::max(delay, 0.0)));
}

void CopyKey(const Document& from, const std::string& key, Document& to) {
  if (const Node* node = from.Find(key)) to.Set(key, *node);
}

// The fit describes the real machine, so it replaces every guess at that.
void EraseGuessedPlant(Document& document, std::vector<std::string>& warnings) {
  std::vector<std::string> erased;
  for (const char* key :
       {"plant.scene", "plant.parameters", "plant.constants", "plant.bodies",
        "plant.joints", "plant.actuators", "plant.drives", "actuators.gain",
        "sensors.position_offset", "sensors.position_gain", "sweep"}) {
    const Node* node = document.Find(key);
    if (node != nullptr && !(node->children.empty() && node->text.empty()))
      erased.emplace_back(key);
    document.Erase(key);
  }
  EraseAll(document, {"plant.viscous_friction", "plant.coulomb_friction"});
  if (!erased.empty())
    warnings.push_back("the result leaves out the scenario's " +
                       ListInWords(erased) + ", which the fit replaces");
}

void SetModel(const Unknowns& unknowns, const Eigen::VectorXd& x,
              Document& document) {
  const Scenario& scenario = unknowns.experiment().scenario;
  Scenario fitted = scenario;
  fitted.system = unknowns.ChoiceAt(x, true);
  const Document full = WriteScenario(fitted);
  for (const char* key : {"system.bodies", "system.joints", "system.actuators",
                          "actuators.drives", "scene"})
    CopyKey(full, key, document);
  const std::vector<double> zeros(unknowns.experiment().info().joints());
  for (int i = 0; i < unknowns.size(); ++i) {
    const Unknown& unknown = unknowns.list()[i];
    const double value = unknown.RoundedAt(x[i]);
    if (unknown.kind == ParameterKind::kParameter && x[i] != 0) {
      document.Set("system.parameters." + unknown.name, Node::Number(value));
    } else if (unknown.kind == ParameterKind::kConstant && x[i] != 0) {
      document.Set("constants." + unknown.name, Node::Number(value));
    } else if (unknown.kind == ParameterKind::kDamping) {
      CopyKey(full, "system.damping", document);
    } else if (unknown.kind == ParameterKind::kDelay && x[i] != 0) {
      document.Set("actuators.delay",
                   Node::Number(WholeDelay(value, scenario.simulation)));
    } else if (value != 0 && (unknown.kind == ParameterKind::kViscous ||
                              unknown.kind == ParameterKind::kCoulomb)) {
      const std::string key = PlantKey(unknown, unknowns.experiment().info());
      const std::string list = key.substr(0, key.rfind('.'));
      if (document.Find(list) == nullptr)
        document.Set(list, Node::Numbers(zeros));
      document.Set(key, Node::Number(value));
    }
  }
}

// Friction that the model has no place for is known to the controller only if
// it is compensated.
void CompensateFriction(const RigModel& model, Document& document) {
  const SystemInfo& info = model.system->info();
  bool found = false;
  for (int i = 0; i < info.joints(); ++i) {
    found = found || (!info.IsFree(i) &&
                      (model.friction[i].limit > 0 ||
                       model.damping[i] > info.coordinates[i].damping));
  }
  document.Erase("controller.friction.viscous");
  document.Erase("controller.friction.coulomb");
  if (!found || document.Find("controller.friction") != nullptr) return;
  Node flag = Node::Text("true");
  flag.comment = "compensates what the fit has found";
  document.Set("controller.friction", flag);
}

// Makes fit.columns read the logs in the model's own signs and zeros.
void CorrectColumns(const Unknowns& unknowns, const RigModel& model,
                    const RigLog& log, Fit& fit, Document& document) {
  const SystemInfo& info = unknowns.experiment().info();
  const std::vector<std::string> signals = SignalNames(info);
  const Eigen::VectorXd signs = fit.wiring.Signs();
  Eigen::VectorXd zeros = Eigen::VectorXd::Zero(signs.size());
  zeros.head(info.joints()) = fit.wiring.zero + model.offset;
  for (int i = 0; i < signs.size(); ++i) {
    if (signs[i] > 0 && zeros[i] == 0) continue;
    std::string signal = signals[i];
    if (!log.sources.contains(signal)) signal[0] = 'v';
    const auto source = log.sources.find(signal);
    if (source == log.sources.end()) continue;
    const double scale = signs[i] * *source->second.scale;
    const double offset =
        RoundToDigits(signs[i] * source->second.offset -
                          (signal == signals[i] ? zeros[i] : 0),
                      7) +
        0.0;
    Node entry = Node::Map();
    entry.Add("column", Node::Text(source->second.column));
    if (scale != 1) entry.Add("scale", Node::Number(scale));
    if (offset != 0) entry.Add("offset", Node::Number(offset));
    document.Set("fit.columns." + signal, entry);
    const std::string reversed = fmt::format("{} is reversed", signal);
    if (i >= info.joints()) {
      fit.warnings.push_back(
          reversed + (signal[0] == 'u'
                          ? ": on the rig, send the motor -u, or swap its wires"
                          : ""));
    } else if (signs[i] < 0 ||
               std::abs(zeros[i]) > 0.002 * unknowns.scale().position[i]) {
      fit.warnings.push_back(fmt::format(
          "{}: on the rig, give the controller {:.6g} * {} {} {:.4g}",
          signs[i] < 0 ? reversed : signal + " has an offset", scale,
          source->second.column, offset < 0 ? '-' : '+', std::abs(offset)));
    }
  }
}

Node SweepOver(const Unknowns& unknowns, const Fit& fit) {
  const Stepping& stepping = unknowns.experiment().scenario.simulation;
  Node vary = Node::Map();
  for (int i = 0; i < unknowns.size(); ++i) {
    const Unknown& unknown = unknowns.list()[i];
    if (unknown.kind == ParameterKind::kForceDelay) continue;
    const auto value = [&](double x) {
      if (unknown.kind == ParameterKind::kDelay)
        return WholeDelay(unknown.ValueAt(x), stepping);
      // The rig's readings are corrected by the fitted offset.
      return unknown.ValueAt(x) - (unknown.kind == ParameterKind::kOffset
                                       ? unknown.ValueAt(fit.x[i])
                                       : 0);
    };
    if (unknown.use != Unknown::Use::kFitted ||
        std::ranges::all_of(fit.draws, [&](const Eigen::VectorXd& draw) {
          return value(draw[i]) == value(fit.x[i]);
        }))
      continue;
    const auto add = [&](const Unknown& entry, double factor) {
      std::vector<double> values(fit.draws.size());
      for (std::size_t draw = 0; draw < values.size(); ++draw)
        values[draw] = RoundToDigits(factor * value(fit.draws[draw][i]), 5);
      vary.Add(PlantKey(entry, unknowns.experiment().info()), Node::Map())
          .Add("draws", Node::Numbers(values));
    };
    add(unknown, 1);
    if (unknown.twin < 0) continue;
    Unknown twin = unknown;
    twin.index = unknown.twin;
    add(twin, unknown.TwinOf(1));
  }
  Node sweep = Node::Map();
  sweep.comment = "machines that explain the logs about as well";
  sweep.Add("samples", Node::Number(static_cast<double>(fit.draws.size())));
  sweep.Add("vary", vary);
  return sweep;
}

// Returns the user's scenario with the fitted numbers, the corrections of the
// columns, and a sweep over the draws. What else it changes goes into the fit's
// warnings.
Document WithFittedKeys(const Unknowns& unknowns, const RigLog& log, Fit& fit) {
  const Experiment& experiment = unknowns.experiment();
  Document document = experiment.document;
  EraseGuessedPlant(document, fit.warnings);
  SetModel(unknowns, fit.x, document);
  if (document.Find("scene") != nullptr &&
      !unknowns.ChoiceAt(fit.x).request.compiled) {
    EraseAll(document, {"scene", "system.actuated", "simulation.plant"});
    fit.warnings.emplace_back(
        "the scenario's scene does not follow the fitted numbers, so the "
        "result leaves it out");
  }
  // A delay or an encoder's offset needs fixed steps.
  document.Erase("simulation.integrator");
  const RigModel model = unknowns.ModelAt(fit.x);
  CompensateFriction(model, document);
  CorrectColumns(unknowns, model, log, fit, document);
  if (const Node* plant = document.Find("plant");
      plant != nullptr && plant->children.empty())
    document.Erase("plant");
  document.Set("sweep", SweepOver(unknowns, fit));
  return document;
}

// Moves the scene's numbers from the scenario into a model file of their own.
bool WriteModelFile(const Path& file, Document& document, Workbench& workbench,
                    std::vector<std::string>& warnings) {
  std::string text;
  try {
    text = ChangedMjcf(workbench.Load(document).model.system->scene(), file);
  } catch (const InputError& error) {
    warnings.push_back(
        fmt::format("no MJCF was written, so the fitted numbers stand under "
                    "`system` in the scenario; the reason is: {}",
                    error.what()));
    return false;
  }
  WriteAtomically(file, text);
  EraseAll(document, {"system.bodies", "system.joints", "system.actuators"});
  document.Set("scene", Node::Text(std::filesystem::canonical(file)));
  return true;
}

// Moves the target onto the fitted machine's equilibrium, and gives a start,
// since a sweep from the target itself would show nothing.
void PlaceTargetAndStart(const Experiment& loaded, Document& document,
                         std::vector<std::string>& warnings) {
  const System& system = *loaded.model.system;
  const Vector& asked = loaded.scenario.target;
  const Vector target = NearestEquilibrium(system, asked).value_or(asked);
  if ((target - asked).norm() > 1e-6) {
    document.Set("controller.target", Node::Numbers(Span(target)));
    warnings.push_back(
        "the target was moved to the fitted machine's equilibrium, " +
        ShortList(Span(target)));
  }
  if (document.Find("initial") != nullptr) return;

  Vector start = target;
  const NaturalScale scale = ScaleOf(loaded);
  for (const int i : CriticalJoints(loaded.info()))
    start[i] += RoundToDigits(0.03 * scale.position[i], 1);
  if (loaded.scenario.swing_up)
    start = TurnOver(system, target, false).value_or(start);
  document.Set("initial.q", Node::Numbers(Span(start)));
}

// Takes out what was designed for the old numbers, and designs again. A solver
// or a law that the scenario names is kept if it still serves.
Experiment Redesign(Document document, Workbench& workbench,
                    std::vector<std::string>& warnings) {
  document.Erase("controller.swing_up.plans");
  if (document.Find("solver.vd") == nullptr &&
      EraseAll(document, {"solver.a", "solver.b", "solver.schur", "solver.md",
                          "solver.md_inverse", "solver.mc", "solver.parameters",
                          "solver.rounding", "controller.kp", "controller.kv",
                          "controller.correction"})) {
    warnings.emplace_back(
        "the scenario's gains were made for the old numbers, so they are left "
        "out, and are designed automatically");
    document.Erase("solver.plugin");
  }
  if (EraseAll(document, {"controller.fallback_from"}))
    document.Erase("controller.law");
  if (const Node* solver = document.Find("solver");
      solver != nullptr && solver->children.empty())
    document.Erase("solver");
  Experiment experiment = workbench.Prepare(document);
  if (experiment.valid() ||
      !EraseAll(document, {"solver", "controller.law", "controller.weights",
                           "controller.kp", "controller.kv"}))
    return experiment;
  warnings.push_back(fmt::format(
      "the scenario's design fails on the fitted machine, so an automatic one "
      "takes its place; the failure was: {}",
      FirstFailure(experiment.findings)->message));
  return workbench.Prepare(document);
}

}  // namespace

FittedScenario FitScenario(const Document& document,
                           const std::vector<Path>& logs,
                           const std::optional<Path>& out, bool overwrite,
                           const ParallelOptions& parallel,
                           Workbench& workbench) {
  workbench.SetParallelOptions({parallel.jobs});
  if (logs.empty()) throw InputError("name at least one log to fit");
  const Experiment guessed = workbench.Load(document);
  const Registry& registry = workbench.registry();
  Path model_file;
  if (out) {
    if (Lowercase(out->extension()) == ".xml")
      throw InputError(out->string() +
                       " would be the fitted model; name the scenario, such as "
                       "fitted.yaml");
    const std::vector<Path> inputs = InputsOf(guessed, logs);
    RequireWritable(*out, inputs, overwrite);
    if (registry.Find(guessed.scenario.system.plugin).system().reads_scene()) {
      model_file = Path(*out).replace_extension(".xml");
      RequireWritable(model_file, inputs, overwrite);
    }
  }
  const Settings settings(document, guessed.info());
  const std::vector<RigLog> read = ReadRigLogs(logs, guessed);
  const Unknowns unknowns(guessed, registry, settings, read);
  Fit fit = FitLogs(unknowns, settings, read, parallel);
  Document fitted = WithFittedKeys(unknowns, read[0], fit);
  EraseRepeatedAssumptions(guessed.scenario, fitted);
  if (out && out->has_parent_path())
    std::filesystem::create_directories(out->parent_path());
  if (!model_file.empty() &&
      !WriteModelFile(model_file, fitted, workbench, fit.warnings))
    model_file.clear();
  const auto write = [&](const Document& scenario) {
    if (out)
      WriteScenarioFile(*out, "# Written by `kinshape fit`.\n", scenario);
  };
  PlaceTargetAndStart(workbench.Load(fitted), fitted, fit.warnings);
  write(fitted);  // The fit is not lost if designing fails or is interrupted.
  const Experiment experiment = Redesign(fitted, workbench, fit.warnings);
  write(experiment.document);
  return {fit, experiment, model_file};
}

Json FittedJson(const FittedScenario& fitted) {
  const Fit& fit = fitted.fit;
  const SystemInfo& info = fitted.experiment.info();
  const auto per_joint = [](const Vector& values) {
    return std::vector<double>(values.begin(), values.end());
  };
  Json parameters = Json::object();
  for (const Estimate& estimate : fit.estimates) {
    parameters[estimate.name] = {
        {"before", estimate.before},
        {"value", estimate.value},
        {"unit", estimate.unit},
        {"interval", {estimate.interval.lower, estimate.interval.upper}},
        {"status", Name(estimate.status)}};
  }
  Json reversed = Json::array();
  const std::vector<std::string> signals = SignalNames(info);
  const Eigen::VectorXd signs = fit.wiring.Signs();
  for (int i = 0; i < signs.size(); ++i) {
    if (signs[i] < 0) reversed.push_back(signals[i]);
  }
  Json json{
      {"good", fit.after.Good()},
      {"verdict", Judgement(fit.after, info)},
      {"coordinates", NamesOf(info.coordinates)},
      {"error_before", per_joint(fit.before.error)},
      {"error_after", per_joint(fit.after.error)},
      {"unexplained_before", fit.before.Unexplained()},
      {"unexplained_after", fit.after.Unexplained()},
      {"stretch", fit.stretch},
      {"fitted_stretches", fit.fitted_stretches},
      {"tested_stretches", fit.tested_stretches},
      {"parameters", parameters},
      {"reversed", reversed},
      {"warnings", fit.warnings},
      {"model",
       fitted.model_file.empty() ? Json() : Json(fitted.model_file.string())},
      {"designed", fitted.experiment.valid()}};
  json.update(LawJson(fitted.experiment.scenario));
  return json;
}

}  // namespace kinshape::fit
