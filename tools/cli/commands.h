// Each command is a function in its own file, and returns the exit status.
#pragma once

#include "cli/options.h"

namespace kinshape {
class Cluster;
}

namespace kinshape::cli {

int RunCommand(const Options& options);
int CheckCommand(const Options& options);
int CompareCommand(const Options& options);
int ListCommand(const Options& options);

int NewCommand(const Options& options);
int DesignCommand(const Options& options);
// How many processes an MPI launcher says that it started; 0 if none says.
int LaunchedRanks();
// `cluster` is null unless the program runs under MPI.
int SweepCommand(const Options& options, Cluster* cluster);
int TuneCommand(const Options& options);

}  // namespace kinshape::cli
