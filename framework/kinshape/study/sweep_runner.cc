#include "kinshape/study/sweep_runner.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "kinshape/experiment/provenance.h"
#include "kinshape/loop/simulation.h"
#include "kinshape/study/settling.h"
#include "kinshape/study/verdict.h"
#include "kinshape/support/csv.h"
#include "kinshape/support/files.h"
#include "kinshape/support/interrupt.h"
#include "kinshape/support/parallel.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

std::vector<std::string> MetricColumns(const Sweep& sweep) {
  std::vector<std::string> columns;
  for (const std::string& name :
       MetricNames(sweep.base().scenario.swing_up.has_value(),
                   sweep.base().scenario.path.has_value())) {
    if (name != "peak_input") columns.push_back(name);
    for (std::size_t i = 0;
         name == "peak_input" && i < sweep.base().motors().inputs.size(); ++i) {
      columns.push_back(fmt::format("{}.{}", name, i));
    }
  }
  return columns;
}

void RequireSameScene(const Experiment& run, const Experiment& base) {
  const auto differ = [](const Machine& now, const Machine& before) {
    return now.scene && now.scene->digest() != before.scene->digest();
  };
  if (differ(run.model, base.model) || differ(run.plant, base.plant))
    throw OutputError(
        "the scene was edited during the sweep; restore it to resume, or add "
        "--force to start anew");
}

std::string LawCells(const Experiment& experiment) {
  const Scenario& settings = experiment.scenario;
  if (experiment.own_controller) return fmt::format("{},0", kOwnLaw);
  return fmt::format("{},{:d}", settings.law, !settings.fallback_from.empty());
}

Summary RunInFull(RunSetup setup, ConvergenceWatch& watch) {
  Simulation simulation(std::move(setup));
  while (simulation.Step()) {
    watch.Observe(simulation.sample());
    if (Interrupted()) simulation.Interrupt();
  }
  return simulation.summary();
}

// Returns "" for an interrupted run, which is no result.
std::string SweepLine(const Sweep& sweep, Workbench& workbench,
                      std::int64_t run) {
  if (Interrupted()) return "";
  std::string line = std::to_string(run);
  const std::vector<double> values = sweep.Values(run);
  for (const double value : values) line += ',' + ExactNumber(value);
  try {
    std::optional<RunSetup> setup = sweep.FromBase(values);
    Bounds expect = sweep.base().scenario.expect;
    std::string law = LawCells(sweep.base());
    if (!setup) {
      const Experiment experiment = workbench.Prepare(sweep.Scenario(run));
      RequireSameScene(experiment, sweep.base());
      experiment.RequireValid();
      setup = experiment;
      expect = experiment.scenario.expect;
      law = LawCells(experiment);
    }
    ConvergenceWatch watch(*setup);
    std::optional<Summary> verdict =
        sweep.verdicts() ? QuickVerdict(*setup) : std::nullopt;
    Summary summary =
        verdict ? std::move(*verdict) : RunInFull(std::move(*setup), watch);
    if (summary.status == Status::kInterrupted) return "";
    line += fmt::format(",{},{:d}", Name(summary.status), summary.settled());
    for (const Metric& metric : summary.figures) {
      for (const double value : metric.values)
        line += std::isnan(value) ? "," : fmt::format(",{}", value);
    }
    for (const std::string& notice : SkippedBounds(summary, expect))
      summary.warnings.push_back(notice);
    return line + fmt::format(",{:d},{},{},{},{:d}\n",
                              MeetsExpectations(summary, expect),
                              CsvCell(summary.reason), law,
                              CsvCell(Join(summary.warnings, kBetweenWarnings)),
                              watch.StillConverging(summary));
  } catch (const InputError& error) {
    return line + fmt::format(",invalid,0{},0,{},,0,,0\n",
                              std::string(MetricColumns(sweep).size(), ','),
                              CsvCell(error.what()));
  }
}

}  // namespace

std::string SweepHeader(const Sweep& sweep) {
  std::string header = "run";
  for (const std::string& key : sweep.Keys())
    header += fmt::format(",{}", CsvCell(key));
  return fmt::format(
      "{},status,settled,{},expectations_met,message,law,fallback,warnings,"
      "converging\n",
      header, Join(MetricColumns(sweep), ","));
}

void RequireSameSweep(const Sweep& sweep, Cluster& cluster) {
  // A file may lie in another folder, since its checksum is compared.
  Document scenario = sweep.document();
  for (const std::string& key : FileKeysOf(scenario)) scenario.Erase(key);
  const std::vector<std::string> scenarios = cluster.Gather(scenario.Yaml());
  const std::vector<std::string> provenances =
      cluster.Gather(JsonText(ProvenanceJson(sweep.base())));
  for (std::size_t rank = 1; rank < scenarios.size(); ++rank) {
    std::vector<std::string> changes =
        ChangesSince(Json::parse(provenances[rank]), sweep.base());
    const std::vector<std::string> ours = Split(scenarios[0], '\n');
    const std::vector<std::string> theirs = Split(scenarios[rank], '\n');
    if (const auto [mine, other] = std::ranges::mismatch(ours, theirs);
        mine != ours.end() && other != theirs.end())
      changes.push_back(fmt::format("the scenario (`{}` against `{}`)",
                                    Abbreviate(Trim(*other)),
                                    Abbreviate(Trim(*mine))));
    if (changes.empty()) continue;
    throw InputError(fmt::format(
        "rank {} differs from rank 0 in {}; give all ranks the same files, "
        "options and installation",
        rank, ListInWords(changes)));
  }
}

void RunSweep(const Sweep& sweep, const Workbench& workbench,
              std::int64_t begin, int jobs, Cluster* cluster,
              const std::function<void(const std::string&)>& write) {
  std::vector<Workbench> benches(jobs, workbench);
  for (Workbench& bench : benches)
    bench.SetParallelOptions({});  // The runs fill the cores.
  const auto make_runs = [&](std::int64_t from, std::int64_t to,
                             const auto& take) {
    ForEachInOrder(
        from, std::min(to, sweep.size()), jobs,
        [&](std::int64_t run, int worker) {
          return SweepLine(sweep, benches[worker], run);
        },
        [&](const std::string& line) {
          if (!line.empty()) take(line);
          return !line.empty();
        });
  };
  if (cluster == nullptr) {
    make_runs(begin, sweep.size(), write);
    return;
  }
  // In rounds: each rank takes a block, and rank 0 writes the blocks in order.
  // All must agree on a block's size, so it suits the rank with the most jobs.
  std::int64_t most_jobs = 1;
  for (const std::string& count : cluster->Gather(std::to_string(jobs)))
    most_jobs = std::max<std::int64_t>(most_jobs, std::stoi(count));
  const std::int64_t block =
      std::clamp<std::int64_t>(sweep.size() / cluster->size() / 16, 1,
                               32 * cluster->Broadcast(most_jobs));
  for (std::int64_t next = cluster->Broadcast(begin); next < sweep.size();
       next = cluster->Broadcast(next)) {
    std::string mine;
    const std::int64_t from = next + cluster->rank() * block;
    make_runs(from, from + block,
              [&](const std::string& line) { mine += line; });
    bool whole = true;
    for (const std::string& lines : cluster->Gather(mine)) {
      const std::int64_t end = std::min(next + block, sweep.size());
      for (const std::string& line : Split(lines, '\n')) {
        if (!whole || line.empty()) break;
        write(line + "\n");
        ++next;
      }
      whole = whole && next == end;
    }
    if (!whole) next = sweep.size();  // A rank was interrupted, so all stop.
  }
}

}  // namespace kinshape
