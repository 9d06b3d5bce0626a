// The parts of a report.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "report/page.h"
#include "report/run_data.h"

namespace kinshape::report {

// The machines, in a few words.
std::string TitleOf(const std::vector<Folder>& folders);
// The machine along `motion`, beside what follows. Nothing without a scene.
void AddPicture(const Folder& folder, std::span<const Sample> motion,
                Page& page);
// How a run went, and whether its design holds, in words.
void AddVerdict(const Folder& run, bool named, Page& page);
// The machine and its controller, in words.
void AddDescription(const Folder& folder, Page& page);

// Of one run, or of several overlaid.
void AddPlots(const std::vector<Folder>& runs, const std::vector<RunLog>& logs,
              Page& page);
// Md and Vd. Nothing unless the run has a valid shaping law.
void AddShapes(const Folder& run, const RunLog& log, bool named, Page& page);
void AddMetrics(const std::vector<Folder>& runs, Page& page);

void AddSweep(const Folder& folder, Page& page);

// The table of `check`, the versions and the scenario.
void AddDesign(const Folder& folder, Page& page);

}  // namespace kinshape::report
