#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "kinshape/experiment/explanation.h"
#include "kinshape/experiment/first_scenario.h"
#include "kinshape/experiment/target_notes.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/scenario/keys.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape::cli {
namespace {

constexpr const char* kDesignHeading =
    R"(# Written by `kinshape design`. Try `kinshape run`, `check` and `view` on it.
# After a change of the target or the weights, delete `solver`, `kp`, `kv`
# and any `correction` to have them designed again.
)";

// Erases the keys under `path` that have the value they would have unwritten.
// What was found out, such as the drive that a URDF asks for, stays.
void EraseDefaults(const std::string& path, const Document& defaults,
                   Document& document) {
  const auto text = [](const Node* node) {
    return node != nullptr ? node->Inline() : "";
  };
  if (text(document.Find(path)) == text(defaults.Find(path)))
    return document.Erase(path);
  if (document.Find(path) == nullptr) return;
  for (const std::string& key :
       Mapped(document.Find(path)->children, &Node::key)) {
    const std::string inner = fmt::format("{}.{}", path, key);
    if (text(document.Find(inner)) == text(defaults.Find(inner)))
      document.Erase(inner);
  }
}

// Returns the scenario with comments, and without the rarely needed defaults.
Document Annotate(const Experiment& experiment, const Registry& registry) {
  Document document = FilledScenario(experiment);
  const Document defaults = WriteScenario(
      ReadScenario(experiment.document, registry, experiment.motors()));
  for (const char* path :
       {"system.parameters", "solver.tabulate", "controller.schedule",
        "simulation.integrator", "simulation.tolerance", "plant", "actuators",
        "sensors", "pushes", "expect"}) {
    if (experiment.document.Find(path) == nullptr)
      EraseDefaults(path, defaults, document);
  }
  EraseRepeatedAssumptions(experiment.scenario, document);
  std::vector<std::string> joints;
  for (const Coordinate& joint : experiment.info().coordinates)
    joints.push_back(
        fmt::format("{} ({})", Node::Text(joint.name).Inline(), joint.unit));
  std::vector<std::pair<std::string, std::string>> comments{
      {"controller.target", Join(joints)},
      {"controller.swing_up.plans", "made again when they no longer suit"}};
  for (const Key& key : Keys()) {
    if (!key.note.empty()) comments.emplace_back(key.path, key.note);
  }
  for (const auto& [path, comment] : comments) {
    if (const Node* found = document.Find(path)) {
      Node node = *found;
      node.comment = comment;
      document.Set(path, node);
    }
  }
  return document;
}

// Quotes `text` as one word for a POSIX shell.
std::string ShellWord(const std::string& text) {
  if (text.find_first_of(" \t\n'\"\\$`*?[]{}()<>|&;#~!") == std::string::npos)
    return text;
  return "'" + Join(Split(text, '\''), "'\\''") + "'";
}

// Returns the user's command line, changed to design for another target.
std::string CommandFor(const Options& options, const OtherTarget& other) {
  std::string command = "kinshape design " + ShellWord(options.arguments[0]) +
                        " --out " + ShellWord(options.out) + " --force";
  for (const std::string& setting : options.overrides) {
    if (!setting.starts_with("controller.target") &&
        !setting.starts_with("initial"))
      command += " --set " + ShellWord(setting);
  }
  for (const std::string& setting : other.settings)
    command += " --set " + ShellWord(setting);
  return command;
}

std::string OtherTargetsText(const Options& options, const TargetNotes& notes) {
  std::string text;
  for (const OtherTarget& other : notes.others) {
    text += other.settings.empty() ? other.what + "\n"
                                   : fmt::format("for {}:\n  {}\n", other.what,
                                                 CommandFor(options, other));
  }
  return text;
}

// Like PrepareValid, but prints every warning, and suggests other targets if
// the target is at fault.
Experiment PrepareOrSuggest(const Options& options, const Document& document,
                            Workbench& workbench) {
  Experiment experiment = Prepare(document, workbench);
  if (const Finding* failure = FirstFailure(experiment.findings);
      failure != nullptr && failure->key == "controller.target") {
    fmt::print(stderr, "{}",
               OtherTargetsText(options, DescribeTarget(experiment)));
  }
  Warn(experiment.warnings);
  experiment.RequireValid();
  return experiment;
}

void PrintDesign(const Options& options, const Experiment& experiment) {
  const Scenario& scenario = experiment.scenario;
  const TargetNotes notes = DescribeTarget(experiment);
  const Base& base = experiment.model.scene->base();
  const std::vector<Finding> rows =
      WithProgress("checking", [&] { return ExplainDesign(experiment); });
  if (options.json) {
    std::vector<Finding> checks = experiment.findings;
    checks.insert(checks.end(), rows.begin(), rows.end());
    Json others = Json::array();
    for (const OtherTarget& other : notes.others) {
      others.push_back({{"what", other.what},
                        {"command", other.settings.empty()
                                        ? Json()
                                        : Json(CommandFor(options, other))}});
    }
    Json json{{"scenario", options.out.string()},
              {"solver", scenario.solver.plugin},
              {"base", Name(base.kind)},
              {"coordinates", NamesOf(experiment.info().coordinates)},
              {"stance", notes.stance},
              {"other_targets", others},
              {"warnings", experiment.warnings},
              {"checks", FindingsJson(checks)}};
    json.update(LawJson(scenario));
    PrintJson(json);
    return;
  }
  fmt::print("{}\n", Describe(*experiment.model.scene));
  fmt::print(
      "q is [{}] and u is [{}]\ndesigned for the target {} with {}\n"
      "this target is {}: {}\n",
      Join(NamesOf(experiment.info().coordinates)),
      Join(NamesOf(experiment.motors().inputs)),
      ShortList(Span(scenario.target)), LawLabel(scenario), notes.stance,
      notes.meaning);
  if (scenario.weights) fmt::print("{}\n", WeightsText(*scenario.weights));
  fmt::print("it assumes {}\n", AssumptionsText(scenario));
  PrintFindings(rows);
  fmt::print("{}next: kinshape run {}\n", OtherTargetsText(options, notes),
             ShellWord(options.out));
}

}  // namespace

int DesignCommand(const Options& options, Workbench& workbench) {
  OutputFiles outputs = OutFileOf(options, workbench);
  Document document = ModelScenario(options.arguments[0]);
  for (const std::string& assignment : options.overrides)
    document.Override(assignment);
  ProtectInputs(document, workbench, outputs);

  MoveToEquilibrium(Prepare(document, workbench), document);
  Experiment experiment = PrepareOrSuggest(options, document, workbench);
  experiment.scenario =
      WithProgress("trying starts", [&] { return WithExampleRun(experiment); });
  WriteScenarioFile(options.out, kDesignHeading,
                    Annotate(experiment, workbench.registry()), outputs);
  PrintDesign(options, experiment);
  return kExitDone;
}

}  // namespace kinshape::cli
