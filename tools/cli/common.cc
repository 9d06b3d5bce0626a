#include "cli/common.h"

#include <cmath>

#include <fmt/ranges.h>
#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "kinshape/scenario/constants.h"
#include "kinshape/study/sweep.h"
#include "kinshape/support/interrupt.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape::cli {

void Warn(std::span<const std::string> warnings) {
  for (const std::string& warning : warnings) spdlog::warn("{}", warning);
}

Document LoadScenario(const Options& options, Workbench& workbench) {
  Document document = OpenScenario(options.arguments.at(0));
  for (const std::string& assignment : options.overrides)
    document.Override(assignment);
  for (const std::string& assignment : options.overrides) {
    const std::string key = Trim(assignment.substr(0, assignment.find('=')));
    if (const std::string why = WhyConstantIsIdle(document, key); !why.empty())
      document.Fail(key, why);
  }
  workbench.SetParallelOptions({options.jobs});
  if (!options.row) return document;
  const Sweep sweep =
      WithProgress("designing", [&] { return Sweep(document, workbench); });
  if (*options.row < 0 || *options.row >= sweep.size()) {
    throw InputError(
        fmt::format("--row {}: the sweep's runs are numbered from 0 to {}",
                    *options.row, sweep.size() - 1));
  }
  return sweep.Scenario(*options.row);
}

Experiment Prepare(const Document& document, Workbench& workbench) {
  Progress bar("designing");
  const ParallelOptions before = workbench.parallel_options();
  const auto restore = [&](Workbench* bench) {
    bench->SetParallelOptions(before);
  };
  const std::unique_ptr<Workbench, decltype(restore)> lent(&workbench, restore);
  workbench.SetParallelOptions({before.jobs, bar.Callback()});
  return workbench.Prepare(document);
}

Experiment PrepareValid(const Document& document, Workbench& workbench) {
  Experiment experiment = Prepare(document, workbench);
  Warn(experiment.Alerts());
  experiment.RequireValid();
  return experiment;
}

void WarnOfRun(const Experiment& experiment, const Summary& summary) {
  for (std::size_t i = experiment.warnings.size(); i < summary.warnings.size();
       ++i)
    spdlog::warn("{}", summary.warnings[i]);
  Warn(SkippedBounds(summary, experiment.scenario.expect));
}

OutputFiles OutputsOf(const Options& options, const Workbench& workbench) {
  OutputFiles outputs(options.force);
  outputs.Protect(Mapped(options.arguments, ScenarioFile));
  outputs.Protect(options.logs);
  outputs.Protect(Mapped(workbench.registry().plugins(), &LoadedPlugin::file));
  return outputs;
}

void ProtectInputs(const Document& document, Workbench& workbench,
                   OutputFiles& outputs) {
  outputs.Protect(InputsOf(workbench.Load(document)));
}

OutputFiles OutFileOf(const Options& options, const Workbench& workbench) {
  if (options.out.empty())
    throw InputError(options.command + " needs --out FILE, the file to write");
  OutputFiles outputs = OutputsOf(options, workbench);
  outputs.Require(options.out);
  return outputs;
}

OutputFiles ResultFolderOf(const Options& options, const Workbench& workbench,
                           bool resumes) {
  OutputFiles outputs = OutputsOf(options, workbench);
  if (options.out.empty() || resumes) {
    RequireWritableFolder(options.out.empty() ? "runs" : options.out);
  } else {
    ClearResultFolder(options.out, outputs);
  }
  return outputs;
}

Summary RecordRun(const Experiment& experiment,
                  const std::filesystem::path& folder,
                  const OutputFiles& outputs) {
  const Stepping& stepping = experiment.scenario.simulation;
  Simulation simulation(experiment);
  RunRecorder recorder(experiment, folder, outputs);
  Progress bar("steps", stepping.Steps(stepping.duration));
  const Sample& sample = simulation.sample();
  std::int64_t samples = 0;
  do {
    recorder.Record(sample);
    if (++samples % 64 == 0) bar.Update(stepping.Steps(sample.time));
    if (Interrupted()) simulation.Interrupt();
  } while (simulation.Step());
  recorder.Finish(simulation);
  return simulation.summary();
}

Json RecordSweep(const Sweep& sweep, const Workbench& workbench,
                 SweepFolder& folder, int jobs, Cluster* cluster) {
  if (folder.done() > 0) {
    spdlog::info(
        "{} holds {} of these {} runs, which are kept; --force starts anew",
        folder.path().string(), folder.done(), sweep.size());
  }
  Progress bar("sweep", sweep.size(), Progress::Show::kAtOnce);
  RunSweep(sweep, workbench, folder.done(), jobs, cluster,
           [&](const std::string& line) {
             folder.Append(line);
             bar.Update(folder.done());
           });
  return folder.Finish();
}

std::string RunName(const Options& options) {
  std::filesystem::path file =
      std::filesystem::weakly_canonical(FindInput(options.arguments.at(0)));
  if (file.filename() == "scenario.yaml") file = file.parent_path();
  return file.stem().string();
}

std::string MetricText(const Metric& metric) {
  return std::isnan(metric.values[0])
             ? "none"
             : fmt::format("{:.5g}", fmt::join(metric.values, ", "));
}

std::string WeightsText(const Weights& weights) {
  return fmt::format("weights: state {}, input {}", ShortList(weights.state, 4),
                     ShortList(weights.input, 4));
}

void PrintJson(const Json& json) { fmt::print("{}", JsonText(json)); }

}  // namespace kinshape::cli
