// What `view` and `render` replay: the folder of a run, or the log of a rig.
#pragma once

#include "cli/options.h"
#include "kinshape/experiment/experiment.h"
#include "viewer/history.h"

namespace kinshape::viewer {

// Whether the command names a rig's log, or a run's folder that is unchanged by
// --set.
bool IsReplay(const cli::Options& options);

struct Replay {
  // Throws InputError if the log is not of the scenario's machine.
  Replay(const cli::Options& options, Workbench& workbench);

  Experiment experiment;  // For a rig's log it has no design.
  History history;
};

}  // namespace kinshape::viewer
