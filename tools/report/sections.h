#pragma once

#include <vector>

#include "report/page.h"
#include "report/run_data.h"

namespace kinshape::report {

// The summary and the plots of one run, or of several overlaid.
void AddRuns(const std::vector<Folder>& runs, Page& page);

void AddSweep(const Folder& sweep, Page& page);

// The table of `check`, the versions and the scenario.
void AddDesign(const Folder& folder, Page& page);

}  // namespace kinshape::report
