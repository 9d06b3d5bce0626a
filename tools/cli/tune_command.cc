#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "cli/commands.h"
#include "kinshape/study/tune.h"
#include "kinshape/support/interrupt.h"

namespace kinshape::cli {
namespace {

void PrintTuneTable(const Tuned& tuned) {
  fmt::print("{} designs tried; confirmed on {}{}\n  {:<26}{:<20}after\n",
             tuned.evaluations,
             tuned.confirmed_on == PlantKind::kMujoco ? "MuJoCo"
                                                      : "the model's equations",
             tuned.runs_each > 1
                 ? fmt::format(", the worst of {} runs", tuned.runs_each)
                 : "",
             "", "before");
  const auto cell = [](const Json& value) {
    const std::vector<double> values =
        value.is_array() ? value : Json::array({value});
    return MetricText({"", "", values});
  };
  const Json json = TunedJson(tuned);
  for (const auto& [name, before] : json["before"].items())
    fmt::print("{} {:<26}{:<19} {}\n", name == tuned.goal.objective ? "*" : " ",
               name, cell(before), cell(json["after"][name]));
}

}  // namespace

int TuneCommand(const Options& options, Workbench& workbench) {
  OutputFiles outputs = OutFileOf(options, workbench);
  const Document document = LoadScenario(options, workbench);
  ProtectInputs(document, workbench, outputs);
  // This shows progress, and caches the design.
  Warn(Prepare(document, workbench).Alerts());
  CatchInterrupts();
  const Tuned tuned = [&] {
    Progress bar("tune", 0, Progress::Show::kAtOnce);
    return Tune(document, workbench, options.jobs, bar.Callback());
  }();
  WriteScenarioFile(options.out, "# Written by `kinshape tune`.\n",
                    tuned.document, outputs);

  if (options.json) {
    Json json{{"scenario", options.out.string()}};
    json.update(TunedJson(tuned));
    PrintJson(json);
  } else {
    PrintTuneTable(tuned);
    fmt::print("written to {}\n", options.out.string());
  }
  std::fflush(stdout);
  if (Interrupted())
    spdlog::error(
        "the search was interrupted, so this is only the best so far");
  if (!tuned.improved) spdlog::warn(kNothingBetter);
  if (!tuned.within_bounds()) spdlog::error(kBoundsMissed);
  return tuned.within_bounds() && !Interrupted() ? kExitDone : kExitFailed;
}

}  // namespace kinshape::cli
