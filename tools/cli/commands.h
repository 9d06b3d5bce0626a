// One function a command, each in its own file. They return the exit status.
#pragma once

#include "cli/options.h"

namespace kinshape::cli {

int RunCommand(const Options& options);
int CheckCommand(const Options& options);
int ListCommand(const Options& options);
int ReportCommand(const Options& options);
int NewCommand(const Options& options);
int DesignCommand(const Options& options);
int SweepCommand(const Options& options);
int TuneCommand(const Options& options);

}  // namespace kinshape::cli
