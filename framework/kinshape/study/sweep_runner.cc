#include "kinshape/study/sweep_runner.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <fmt/format.h>

#include "kinshape/loop/simulation.h"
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
       MetricNames(sweep.base().scenario.swing_up.has_value())) {
    if (name != "peak_input") columns.push_back(name);
    for (std::size_t i = 0;
         name == "peak_input" && i < sweep.base().info().inputs.size(); ++i) {
      columns.push_back(fmt::format("{}.{}", name, i));
    }
  }
  return columns;
}

void RequireSameScene(const Experiment& run, const Experiment& base) {
  if (run.model.scene &&
      run.model.scene->digest() != base.model.scene->digest())
    throw OutputError(
        "the scene was edited during the sweep; restore it to resume, or add "
        "--force to start anew");
}

// Returns "" for an interrupted run, which is no result.
std::string SweepLine(const Sweep& sweep, Workbench& workbench,
                      std::int64_t run) {
  if (Interrupted()) return "";
  std::string line = std::to_string(run);
  const std::vector<double> values = sweep.Values(run);
  for (const double value : values) AppendExactNumber(value, line += ',');
  try {
    std::optional<RunSetup> setup = sweep.FromBase(values);
    Bounds expect = sweep.base().scenario.expect;
    if (!setup) {
      const Experiment experiment = workbench.Prepare(sweep.Scenario(run));
      RequireSameScene(experiment, sweep.base());
      experiment.RequireValid();
      setup = experiment;
      expect = experiment.scenario.expect;
    }
    Simulation simulation(std::move(*setup));
    simulation.Finish();
    const Summary summary = simulation.summary();
    if (summary.status == Status::kInterrupted) return "";
    line += fmt::format(",{},{:d}", Name(summary.status), summary.settled());
    for (const Metric& metric : summary.figures) {
      for (const double value : metric.values)
        line += std::isnan(value) ? "," : fmt::format(",{}", value);
    }
    return line + fmt::format(",{:d},{}\n", MeetsExpectations(summary, expect),
                              CsvCell(summary.reason));
  } catch (const InputError& error) {
    return line + fmt::format(",invalid,0{},0,{}\n",
                              std::string(MetricColumns(sweep).size(), ','),
                              CsvCell(error.what()));
  }
}

}  // namespace

std::string SweepHeader(const Sweep& sweep) {
  std::string header = "run";
  for (const std::string& key : sweep.Keys())
    header += fmt::format(",{}", CsvCell(key));
  return fmt::format("{},status,settled,{},expectations_met,message\n", header,
                     Join(MetricColumns(sweep), ","));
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
  const std::int64_t block = std::clamp<std::int64_t>(
      sweep.size() / cluster->size() / 16, 1, std::int64_t{32} * jobs);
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
