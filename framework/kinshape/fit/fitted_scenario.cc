#include "kinshape/fit/fitted_scenario.h"

#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "kinshape/fit/fitted_keys.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/model/poses.h"
#include "kinshape/plant/files/changed_mjcf.h"
#include "kinshape/plant/files/model_copy.h"
#include "kinshape/support/memory_file.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

using Path = std::filesystem::path;

// The scenario that a fit writes, with its model file and with copies of the
// inputs that lie outside its folder. So that folder can be moved.
class FittedFiles {
 public:
  // Throws InputError unless the files may and can be written.
  FittedFiles(Path out, bool has_model_file, OutputFiles outputs)
      : out_(std::move(out)), outputs_(std::move(outputs)) {
    if (Lowercase(out_.extension()) == ".xml")
      throw InputError(out_.string() +
                       " would be the fitted model; name the scenario, such as "
                       "fitted.yaml");
    outputs_.Require(out_);
    if (!has_model_file) return;
    model_file_ = Path(out_).replace_extension(".xml");
    outputs_.Require(model_file_);
  }

  // Empty unless one is written.
  const Path& model_file() const { return model_file_; }

  // Makes `document` name the files that the next Write adds.
  void Adopt(Document& document, Workbench& workbench,
             std::vector<std::string>& warnings) {
    const Path folder = std::filesystem::weakly_canonical(
        std::filesystem::absolute(out_).parent_path());
    const Path copies = folder / (out_.stem().string() + "-inputs");
    std::vector<std::string> outside = FileKeysOf(document);
    std::erase_if(outside, [&](const std::string& key) {
      const std::string& file = document.Find(key)->text;
      return MemoryFile::Find(file) || MovesWith(file, folder);
    });
    if (!model_file_.empty() &&
        AddModelFile(folder / model_file_.filename(), copies / "model",
                     document, workbench, warnings))
      std::erase(outside, "scene");
    InputCopies(document, outside, copies).AddTo(outputs_, folder);
  }

  void Write(const Document& document) {
    WriteScenarioFile(out_, "# Written by `kinshape fit`.\n", document,
                      outputs_);
  }

 private:
  // Moves the scene's numbers from the scenario into a model file of their own.
  bool AddModelFile(const Path& file, const Path& assets, Document& document,
                    Workbench& workbench, std::vector<std::string>& warnings) {
    std::string text;
    try {
      text = ChangedMjcf(workbench.Load(document).model.system->scene(), file);
    } catch (const InputError& error) {
      warnings.push_back(
          fmt::format("no MJCF was written, so the fitted numbers stand under "
                      "`system` in the scenario; the reason is: {}",
                      error.what()));
      model_file_.clear();
      return false;
    }
    for (const auto& [place, bytes] : CopyAssets(text, file, assets).files)
      AddUnlessThere(place, bytes, outputs_);
    EraseAll(document, {"system.bodies", "system.joints", "system.actuators"});
    document.Set("scene", Node::Text(file));
    return true;
  }

  Path out_;
  Path model_file_;
  OutputFiles outputs_;
};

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
                           const std::optional<Path>& out, OutputFiles outputs,
                           const ParallelOptions& parallel,
                           Workbench& workbench) {
  workbench.SetParallelOptions({parallel.jobs});
  if (logs.empty()) throw InputError("name at least one log to fit");
  const Experiment guessed = workbench.Load(document);
  const Registry& registry = workbench.registry();
  std::optional<FittedFiles> files;
  if (out) {
    outputs.Protect(logs);
    outputs.Protect(InputsOf(guessed));
    files.emplace(
        *out,
        registry.Find(guessed.scenario.system.plugin).system().reads_scene(),
        std::move(outputs));
  }
  const Settings settings(guessed);
  const std::vector<RigLog> read = ReadRigLogs(logs, guessed);
  const Unknowns unknowns(guessed, registry, settings, read);
  Fit fit = FitLogs(unknowns, settings, read, parallel);
  Document fitted = WithFittedKeys(unknowns, registry, read, fit);

  const auto write = [&](const Document& scenario) {
    if (files) files->Write(scenario);
  };
  if (files) files->Adopt(fitted, workbench, fit.warnings);
  write(fitted);  // The model is read from its file from here on.
  PlaceTargetAndStart(workbench.Load(fitted), fitted, fit.warnings);
  write(fitted);  // The fit is not lost if designing fails or is interrupted.
  const Experiment experiment = Redesign(fitted, workbench, fit.warnings);
  write(experiment.document);
  return {fit, experiment, files ? files->model_file() : Path()};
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
