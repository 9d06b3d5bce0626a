#include "cli/common.h"

#include <cmath>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "kinshape/study/sweep.h"

namespace kinshape::cli {

void Warn(std::span<const std::string> warnings) {
  for (const std::string& warning : warnings) spdlog::warn("{}", warning);
}

Registry LoadPlugins(const Options& options) {
  Registry registry(options.plugin_path);
  Warn(registry.problems());
  return registry;
}

Document LoadScenario(const Options& options, Workbench& workbench) {
  Document document = OpenScenario(options.arguments.at(0));
  for (const std::string& assignment : options.overrides)
    document.Override(assignment);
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
  Warn(experiment.warnings);
  experiment.RequireValid();
  return experiment;
}

void WarnOfRun(const Experiment& experiment, const Summary& summary) {
  for (std::size_t i = experiment.warnings.size(); i < summary.warnings.size();
       ++i)
    spdlog::warn("{}", summary.warnings[i]);
}

void RequireNewOutFile(const Options& options) {
  if (options.out.empty())
    throw InputError(options.command + " needs --out FILE, the file to write");
  if (std::filesystem::is_directory(options.out))
    throw InputError(options.out.string() +
                     " is a folder; --out names a file here");
  if (!options.force && std::filesystem::is_regular_file(options.out)) {
    throw InputError(
        options.out.string() +
        " exists; choose another --out, or add --force to overwrite it");
  }
  if (options.out.has_parent_path())
    std::filesystem::create_directories(options.out.parent_path());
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

void PrintJson(const Json& json) { fmt::print("{}", JsonText(json)); }

}  // namespace kinshape::cli
