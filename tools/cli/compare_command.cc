// Runs energy shaping and the LQR on one scenario, at equal weights.
#include <algorithm>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "cli/commands.h"
#include "cli/common.h"
#include "kinshape/experiment/families/family.h"
#include "kinshape/support/interrupt.h"
#include "kinshape/support/text.h"

namespace kinshape::cli {
namespace {

struct Contender {
  std::string name;
  Experiment experiment;
  Summary summary = {};
};

// Returns the scenario with this law, and none of the numbers of another.
Document ForLaw(Document document, const std::string& law, bool typed) {
  for (const char* path :
       {"solver.a", "solver.b", "solver.schur", "solver.md", "controller.kp",
        "controller.kv", "controller.correction", "controller.fallback_from"})
    document.Erase(path);
  if (typed) document.Erase("solver");
  document.Set("controller.law", Node::Text(law));
  return document;
}

// A design that the scenario gives has no weights that an LQR could share, so
// it runs beside the two that have.
std::vector<Contender> PrepareContenders(const Document& document,
                                         Workbench& workbench) {
  const Experiment asked = Prepare(document, workbench);
  const DesignParameters& given = asked.request.numbers;
  const bool typed = asked.request.solver.typed.has_value();
  std::vector<Contender> contenders;
  if (asked.request.law == "shaping" &&
      (typed || given.a || given.b || given.schur || given.md || given.kp ||
       given.kv))
    contenders.push_back({"given", asked});
  Document linear = ForLaw(document, "lqr", typed);
  const Document open = ForLaw(document, "shaping", typed);
  const Experiment loaded = workbench.Load(open);
  if (const std::string obstacle =
          FamilyOf(loaded.scenario)
              .Obstacle({workbench.registry(), loaded.model, loaded.limits,
                         loaded.scenario});
      !obstacle.empty()) {
    spdlog::warn("shaping is left out, since {}", obstacle);
  } else {
    const Experiment shaping = Prepare(open, workbench);
    if (!shaping.scenario.weights) shaping.RequireValid();
    contenders.push_back({"shaping", shaping});
    const Document filled = WriteScenario(shaping.scenario);
    for (const char* path : {"controller.weights", "controller.swing_up"}) {
      if (const Node* shared = filled.Find(path)) linear.Set(path, *shared);
    }
  }
  contenders.push_back({"lqr", Prepare(linear, workbench)});
  contenders.back().experiment.RequireValid();
  return contenders;
}

void PrintComparison(const std::vector<Contender>& contenders,
                     const std::filesystem::path& folder) {
  const auto print_row = [&](const std::string& label, const auto& cell,
                             const std::string& unit) {
    std::string line = fmt::format("{:<26}", label);
    for (const Contender& contender : contenders)
      line += fmt::format("{:<19} ", cell(contender));
    line += unit;
    fmt::print("  {}\n", line.substr(0, line.find_last_not_of(' ') + 1));
  };
  const Contender& last = contenders.back();
  const bool both =
      std::ranges::count(contenders, "shaping", &Contender::name) > 0;
  fmt::print("{} {}\n", both ? "shaping and lqr have equal" : "lqr has the",
             WeightsText(*last.experiment.scenario.weights));
  print_row(
      "", [](const Contender& one) { return one.name; }, "");
  print_row(
      "status", [](const Contender& one) { return Name(one.summary.status); },
      "");
  for (const Metric& metric : last.summary.figures) {
    print_row(
        metric.name,
        [&](const Contender& one) {
          return MetricText(one.summary.metric(metric.name));
        },
        metric.unit);
  }
  fmt::print(
      "results are in {0}\noverlay them with `kinshape report {0}/*/ --out "
      "{0}`\n",
      folder.string());
}

}  // namespace

int CompareCommand(const Options& options) {
  const Registry registry = LoadPlugins(options);
  Workbench workbench(registry);
  std::vector<Contender> contenders =
      PrepareContenders(LoadScenario(options, workbench), workbench);
  const std::size_t refused =
      std::erase_if(contenders, [](const Contender& one) {
        const Finding* failure = FirstFailure(one.experiment.findings);
        if (failure != nullptr)
          spdlog::error("{} is left out: {}", one.name, failure->message);
        return failure != nullptr;
      });
  CatchInterrupts();
  const std::filesystem::path folder =
      options.out.empty() ? NewResultFolder(RunName(options)) : options.out;
  for (const Contender& contender : contenders)
    PrepareResultFolder(folder / contender.name, options.force);
  Json json{{"folder", folder.string()}};
  for (auto& [name, experiment, summary] : contenders) {
    for (const std::string& alert : experiment.Alerts())
      spdlog::warn("{}: {}", name, alert);
    summary = RecordRun(experiment, folder / name, options.force);
    json[name] = SummaryJson(experiment, summary);
  }
  if (options.json) {
    PrintJson(json);
  } else {
    PrintComparison(contenders, folder);
  }
  return refused == 0 && !Interrupted() ? kExitDone : kExitFailed;
}

}  // namespace kinshape::cli
