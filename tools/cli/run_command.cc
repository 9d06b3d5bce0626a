#include <cmath>

#include <fmt/ranges.h>
#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "cli/commands.h"
#include "kinshape/support/interrupt.h"
#include "kinshape/support/text.h"

namespace kinshape::cli {
namespace {

void PrintRunTable(const Experiment& experiment, const Summary& summary,
                   const std::filesystem::path& folder) {
  const Scenario& scenario = experiment.scenario;
  fmt::print("{} with {} on {}: {} at t = {:g} s{}\n", scenario.system.plugin,
             LawLabel(scenario),
             scenario.simulation.plant == PlantKind::kMujoco
                 ? "MuJoCo " + MujocoVersion()
                 : "its own equations",
             Name(summary.status), summary.end_time,
             summary.far_from_target ? ", far from the target" : "");
  for (const Metric& metric : summary.figures) {
    const std::string unit = std::isnan(metric.values[0]) ? "" : metric.unit;
    std::string line = fmt::format("  {:<26}{:<18} {:<8}", metric.name,
                                   MetricText(metric), unit);
    for (const auto& bound : scenario.expect) {
      if (bound.first != metric.name) continue;
      line +=
          fmt::format(" expected <= {:g}: {}", fmt::join(bound.second, ", "),
                      !metric.applies                          ? "skipped"
                      : BrokenBounds(summary, {bound}).empty() ? "ok"
                                                               : "BROKEN");
    }
    fmt::print("  {}\n", Trim(line));
  }
  if (scenario.weights) fmt::print("  {}\n", WeightsText(*scenario.weights));
  if (scenario.law != kShapingLaw && scenario.weights &&
      !experiment.request.weights)
    fmt::print(
        "each law chooses its own default weights; `kinshape compare` runs "
        "them at equal ones\n");
  fmt::print("results are in {}\n", folder.string());
}

}  // namespace

int RunCommand(const Options& options, Workbench& workbench) {
  OutputFiles outputs = ResultFolderOf(options, workbench);
  const Document document = LoadScenario(options, workbench);
  ProtectInputs(document, workbench, outputs);
  const Experiment experiment = PrepareValid(document, workbench);

  CatchInterrupts();
  const std::filesystem::path folder =
      options.out.empty() ? NewResultFolder(RunName(options)) : options.out;
  const Summary summary = RecordRun(experiment, folder, outputs);
  WarnOfRun(experiment, summary);
  if (options.json) {
    Json json = SummaryJson(experiment, summary);
    json["folder"] = folder.string();
    PrintJson(json);
  } else {
    PrintRunTable(experiment, summary, folder);
  }
  std::fflush(stdout);
  if (summary.status != Status::kCompleted) spdlog::error("{}", summary.reason);
  const Bounds& expect = experiment.scenario.expect;
  for (const std::string& message : BrokenBounds(summary, expect))
    spdlog::error("{}", message);
  return MeetsExpectations(summary, expect) ? kExitDone : kExitFailed;
}

}  // namespace kinshape::cli
