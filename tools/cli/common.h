// What several commands do alike. Messages go through spdlog to standard error.
#pragma once

#include <span>
#include <string>

#include "cli/options.h"
#include "cli/progress.h"
#include "kinshape/experiment/results.h"
#include "kinshape/experiment/scenario_files.h"
#include "kinshape/study/sweep_folder.h"
#include "kinshape/study/sweep_runner.h"

namespace kinshape::cli {

void Warn(std::span<const std::string> warnings);

// Opens the scenario of the first argument, and applies --set and then --row.
Document LoadScenario(const Options& options, Workbench& workbench);

// Workbench::Prepare, with progress.
Experiment Prepare(const Document& document, Workbench& workbench);

// Prints the experiment's alerts, and throws InputError unless it is valid.
Experiment PrepareValid(const Document& document, Workbench& workbench);

// Prints the warnings that the run added to its experiment's.
void WarnOfRun(const Experiment& experiment, const Summary& summary);

// What the command may write. The files on its command line and the plugins
// are protected. Those that its scenario names are protected by ProtectInputs.
OutputFiles OutputsOf(const Options& options, const Workbench& workbench);
void ProtectInputs(const Document& document, Workbench& workbench,
                   OutputFiles& outputs);

// The same, for a command that writes the one file --out. Throws InputError
// unless that may and can be written.
OutputFiles OutFileOf(const Options& options, const Workbench& workbench);

// The same, for one that writes results into --out or into a new folder. Those
// that are there are refused, unless the command `resumes` or has --force.
OutputFiles ResultFolderOf(const Options& options, const Workbench& workbench,
                           bool resumes = false);

// Makes the run, with progress, and writes its folder. It stops at Ctrl-C.
Summary RecordRun(const Experiment& experiment,
                  const std::filesystem::path& folder,
                  const OutputFiles& outputs);

// Makes the runs that the folder lacks, with progress, and returns its summary.
Json RecordSweep(const Sweep& sweep, const Workbench& workbench,
                 SweepFolder& folder, int jobs, Cluster* cluster = nullptr);

// The scenario's name, which is the default name of its result folder.
std::string RunName(const Options& options);

// Formats a metric to 5 digits, or as "none" if it has no value.
std::string MetricText(const Metric& metric);

std::string WeightsText(const Weights& weights);

void PrintJson(const Json& json);

}  // namespace kinshape::cli
