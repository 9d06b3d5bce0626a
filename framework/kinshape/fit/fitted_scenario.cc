#include "kinshape/fit/fitted_scenario.h"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "kinshape/experiment/scenario_files.h"
#include "kinshape/fit/fitted_keys.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/model/poses.h"
#include "kinshape/plant/files/changed_mjcf.h"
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
  Json json = FitJson(fitted.fit, fitted.experiment.info());
  json["model"] =
      fitted.model_file.empty() ? Json() : Json(fitted.model_file.string());
  json["designed"] = fitted.experiment.valid();
  json.update(LawJson(fitted.experiment.scenario));
  return json;
}

}  // namespace kinshape::fit
