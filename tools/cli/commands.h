// Each command is a function in its own file, and returns the exit status.
#pragma once

#include "cli/common.h"

namespace kinshape::cli {

int RunCommand(const Options& options, Workbench& workbench);
// Prints the rows as `check` does.
void PrintFindings(const std::vector<Finding>& findings);

int CheckCommand(const Options& options, Workbench& workbench);
int FormulasCommand(const Options& options, Workbench& workbench);
int CompareCommand(const Options& options, Workbench& workbench);
int ListCommand(const Options& options, const Registry& registry);

int NewCommand(const Options& options, const Registry& registry);
int DesignCommand(const Options& options, Workbench& workbench);
// How many processes an MPI launcher says that it started; 0 if none says.
int LaunchedRanks();
// `cluster` is null unless the program runs under MPI.
int SweepCommand(const Options& options, Workbench& workbench,
                 Cluster* cluster);
int TuneCommand(const Options& options, Workbench& workbench);

}  // namespace kinshape::cli
