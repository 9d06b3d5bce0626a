// Runs several laws on one scenario, or over one sweep, at equal weights.
#include <algorithm>
#include <deque>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "cli/commands.h"
#include "kinshape/design/design.h"
#include "kinshape/support/interrupt.h"
#include "kinshape/support/text.h"

namespace kinshape::cli {
namespace {

struct Contender {
  std::string name;
  Experiment experiment;
  // The rows of its column in the table: a label, a cell and a unit.
  std::vector<std::array<std::string, 3>> rows = {};
};

std::vector<std::string> LawsToCompare(const Options& options,
                                       const Registry& registry,
                                       const Scenario& asked) {
  std::vector<std::string> laws;
  for (const std::string& name :
       options.laws.empty()
           ? std::vector<std::string>{kShapingLaw, kLqrLaw, asked.law}
           : options.laws) {
    const std::string& law = registry.Find(name, PluginKind::kLaw).info.name;
    if (std::ranges::count(laws, law) == 0) laws.push_back(law);
  }
  return laws;
}

// Returns the scenario with this law, and with no numbers but its parameters.
Document ForLaw(Document document, const Scenario& asked,
                const std::string& law) {
  for (const char* path :
       {"solver.a", "solver.b", "solver.schur", "solver.md", "controller.kp",
        "controller.kv", "controller.correction", "controller.fallback_from"})
    document.Erase(path);
  if (asked.solver.typed) document.Erase("solver");
  if (law != asked.law) document.Erase("controller.parameters");
  document.Set("controller.law", Node::Text(law));
  return document;
}

void CopyKey(const std::string& path, const Document& from, Document& to) {
  if (const Node* node = from.Find(path)) to.Set(path, *node);
}

// The first law that has weights or a swing-up passes them on to the others. A
// shaping design that the scenario gives has no weights to share, so it runs
// beside those that have.
std::vector<Contender> PrepareContenders(const std::vector<std::string>& laws,
                                         Document document,
                                         const Scenario& asked,
                                         Workbench& workbench) {
  const Registry& registry = workbench.registry();
  std::vector<Contender> contenders;
  for (const std::string& law : laws) {
    if (law == kShapingLaw && asked.law == law &&
        (asked.solver.typed || !LeavesAllOpen(asked)))
      contenders.push_back({"given", Prepare(document, workbench)});
    Document open = ForLaw(document, asked, law);
    const DesignProblem problem = workbench.Load(open).ProblemFor(registry);
    if (const std::string obstacle =
            law == kShapingLaw ? registry.shaping().Obstacle(problem.ForLaw())
                               : "";
        !obstacle.empty()) {
      spdlog::warn("shaping is left out, since {}", obstacle);
      continue;
    }
    if (!UsesWeights(problem)) open.Erase("controller.weights");
    contenders.push_back({law, Prepare(open, workbench)});
    const Document filled =
        WriteScenario(contenders.back().experiment.scenario);
    for (const char* path : {"controller.weights", "controller.swing_up"})
      CopyKey(path, filled, document);
  }
  return contenders;
}

// Returns false if a law had to be left out. Throws InputError if all are.
bool DropInvalid(std::vector<Contender>& contenders, bool sweeps) {
  const auto failure = [&](const Contender& one) {
    const Finding* first = FirstFailure(one.experiment.findings);
    return first != nullptr && sweeps && first->check == Check::kStart ? nullptr
                                                                       : first;
  };
  if (contenders.empty())
    throw InputError("no law is left to compare; name others with --law");
  if (std::ranges::all_of(contenders, failure))
    contenders.back().experiment.RequireValid();
  return std::erase_if(contenders, [&](const Contender& one) {
           if (failure(one) == nullptr) return false;
           spdlog::error("{} is left out: {}", one.name, failure(one)->message);
           return true;
         }) == 0;
}

void RunEach(OutputFiles outputs, const std::filesystem::path& folder,
             std::vector<Contender>& contenders, Json& json) {
  for (const Contender& contender : contenders)
    ClearResultFolder(folder / contender.name, outputs);
  outputs.Commit();
  for (auto& [name, experiment, rows] : contenders) {
    const Summary summary = RecordRun(experiment, folder / name, outputs);
    json[name] = SummaryJson(experiment, summary);
    rows = {{"status", Name(summary.status), ""}};
    for (const Metric& metric : summary.figures)
      rows.push_back({metric.name, MetricText(metric), metric.unit});
  }
}

// The same block and seed give every law the same runs.
void SweepEach(const Options& options, const OutputFiles& outputs,
               const std::filesystem::path& folder, Workbench& workbench,
               std::vector<Contender>& contenders, Json& json) {
  std::deque<Sweep> sweeps;
  for (const auto& [name, experiment, rows] : contenders) {
    Document document = experiment.document;
    // Each run's own default weights would not be equal.
    if (sweeps.emplace_back(document, workbench).redesigns()) {
      CopyKey("controller.weights", WriteScenario(experiment.scenario),
              document);
      sweeps.back() = Sweep(document, workbench);
    }
  }
  std::deque<SweepFolder> folders;
  for (std::size_t i = 0; i < sweeps.size(); ++i)
    folders.emplace_back(sweeps[i], folder / contenders[i].name, outputs);
  for (std::size_t i = 0; i < sweeps.size(); ++i) {
    const Json& summary = json[contenders[i].name] =
        RecordSweep(sweeps[i], workbench, folders[i], options.jobs);
    for (const char* key :
         {"runs", "settled", "settled_share", "runs_with_warnings"})
      contenders[i].rows.push_back(
          {key, fmt::format("{:.6g}", summary.value(key, 0.0)), ""});
  }
}

void PrintComparison(const std::vector<Contender>& contenders,
                     const std::filesystem::path& folder) {
  std::vector<std::string> weighted;
  std::string weights;
  std::string heading(26, ' ');
  for (const auto& [name, experiment, rows] : contenders) {
    heading += fmt::format("{:<19} ", name);
    if (!experiment.scenario.weights || name == "given") continue;
    weighted.push_back(name);
    weights = WeightsText(*experiment.scenario.weights);
  }
  if (!weighted.empty())
    fmt::print("{} {} {}\n", ListInWords(weighted),
               weighted.size() > 1 ? "have equal" : "has the", weights);
  const auto print = [](const std::string& line) {
    fmt::print("  {}\n", line.substr(0, line.find_last_not_of(' ') + 1));
  };
  print(heading);
  for (std::size_t i = 0;
       const auto& [label, cell, unit] : contenders[0].rows) {
    std::string line = fmt::format("{:<26}", label);
    for (const Contender& contender : contenders)
      line += fmt::format("{:<19} ", contender.rows[i][1]);
    print(line + unit);
    ++i;
  }
  fmt::print(
      "results are in {0}\nplot them together with `kinshape report {0}`\n",
      folder.string());
}

}  // namespace

int CompareCommand(const Options& options, Workbench& workbench) {
  OutputFiles outputs = ResultFolderOf(options, workbench, /*resumes=*/true);
  const Document document = LoadScenario(options, workbench);
  const Experiment loaded = workbench.Load(document);
  outputs.Protect(InputsOf(loaded));
  const bool sweeps = document.Find("sweep") != nullptr;
  const std::vector<std::string> laws =
      LawsToCompare(options, workbench.registry(), loaded.request);
  // A copy only checks, so the results of a law that is left out stay.
  for (OutputFiles checked = outputs; const std::string& law : laws) {
    if (!options.out.empty() && (!sweeps || options.force))
      ClearResultFolder(options.out / law, checked);
  }
  std::vector<Contender> contenders =
      PrepareContenders(laws, document, loaded.request, workbench);
  const bool all_valid = DropInvalid(contenders, sweeps);
  for (const Contender& contender : contenders) {
    for (const std::string& alert : contender.experiment.Alerts())
      spdlog::warn("{}: {}", contender.name, alert);
  }
  CatchInterrupts();
  const std::filesystem::path folder =
      options.out.empty() ? NewResultFolder(RunName(options)) : options.out;
  Json json{{"folder", folder.string()}};
  sweeps ? SweepEach(options, outputs, folder, workbench, contenders, json)
         : RunEach(outputs, folder, contenders, json);
  options.json ? PrintJson(json) : PrintComparison(contenders, folder);
  return all_valid && !Interrupted() ? kExitDone : kExitFailed;
}

}  // namespace kinshape::cli
