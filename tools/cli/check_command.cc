#include <algorithm>
#include <cmath>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "cli/commands.h"

namespace kinshape::cli {
namespace {

void PrintCheckTable(const Experiment& experiment,
                     const std::vector<Finding>& findings) {
  const Scenario& scenario = experiment.scenario;
  const ShapingLaw* law = experiment.shaping_law();
  if (!experiment.laws.empty())
    fmt::print("{} with {}{}\n", scenario.system.plugin, LawLabel(scenario),
               law != nullptr ? ": " + law->solution().method() : "");
  fmt::print("it assumes {}\n", AssumptionsText(scenario));
  PrintFindings(findings);
  const bool obstructed =
      std::ranges::any_of(findings, [](const Finding& finding) {
        return finding.check == Check::kContacts &&
               finding.verdict != Verdict::kPass;
      });
  const char* verdict = obstructed
                            ? "the design suits the equations, but not the "
                              "scene, which is obstructed at the target"
                            : "the design is valid";
  if (experiment.valid() && FirstFailure(findings) != nullptr) {
    fmt::print(
        "the design is valid, but the loop that the scenario states is "
        "unstable\n");
  } else if (experiment.valid()) {
    fmt::print("{}; what is marked sampled was tested, not proved\n", verdict);
  } else {
    fmt::print("the design is not valid\n");
  }
  std::fflush(stdout);
}

}  // namespace

void PrintFindings(const std::vector<Finding>& findings) {
  for (const Finding& finding : findings) {
    fmt::print(
        "  {}  {:<19}{:>11}  {:<9} {}\n",
        finding.verdict == Verdict::kFail ? "FAIL" : Name(finding.verdict),
        finding.name,
        std::isnan(finding.figure)
            ? "-"
            : fmt::format("{:.4g}", finding.figure + 0.0),
        Name(finding.evidence), finding.message);
  }
}

int CheckCommand(const Options& options, Workbench& workbench) {
  const Experiment experiment =
      Prepare(LoadScenario(options, workbench), workbench);
  const std::vector<Finding> findings =
      WithProgress("checking", [&] { return FullCheck(experiment); });
  // The table has the warnings of its own rows.
  std::vector<std::string> warnings = experiment.warnings;
  for (const Finding& finding : findings) {
    if (!options.json || finding.verdict == Verdict::kFail)
      std::erase(warnings, finding.message);
  }
  Warn(warnings);
  if (options.json) {
    PrintJson(CheckJson(experiment, findings));
  } else {
    PrintCheckTable(experiment, findings);
  }
  const Finding* failure = FirstFailure(findings);
  if (failure == nullptr) return kExitDone;
  spdlog::error("{}",
                experiment.document.Blame(failure->key, failure->message));
  return kExitFailed;
}

}  // namespace kinshape::cli
