// What several commands do alike. Messages go through spdlog to standard error.
#pragma once

#include <filesystem>
#include <string>

#include "cli/options.h"
#include "cli/progress.h"
#include "kinshape/experiment/results.h"
#include "kinshape/experiment/scenario_files.h"

namespace kinshape::cli {

// Warns of each file that could not be loaded.
Registry LoadPlugins(const Options& options);

// The scenario that the first argument names, with --set and then --row
// applied.
Document LoadScenario(const Options& options, Workbench& workbench);

// Workbench::Prepare, with progress.
Experiment Prepare(const Document& document, Workbench& workbench);

// Prints the experiment's warnings, and throws InputError unless it is valid.
Experiment PrepareValid(const Document& document, Workbench& workbench);

// Prints the warnings that the run added to its experiment's.
void WarnOfRun(const Experiment& experiment, const Summary& summary);

// Throws InputError if `options.out` is missing, or exists without --force.
// Makes the folder that it is to be written in.
void RequireNewOutFile(const Options& options);

// What a result folder is called by default: the scenario's own name.
std::string RunName(const Options& options);

// Rounded for a table; "none" for null.
std::string MetricText(const Metric& metric);

void PrintJson(const Json& json);

}  // namespace kinshape::cli
