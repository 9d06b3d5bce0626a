// The parts of a report.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "drawing/energy_plane.h"
#include "report/page.h"
#include "report/run_data.h"

namespace kinshape::report {

// Names the machines of the folders in a few words.
std::string TitleOf(const std::vector<Folder>& folders);
// Draws the machine along `motion`. Adds nothing if it has no scene.
void AddPicture(const Folder& folder, std::span<const Sample> motion,
                Page& page);
// Says how a run went; if `named`, after the run's name.
void AddVerdict(const Folder& run, bool named, Page& page);
// Describes the machine, its controller and the result of the checks. A sweep
// whose runs differ in their law gives its own words for the `controller`.
void AddDescription(const Folder& folder, Page& page,
                    std::string controller = "");

// Plots the log of one run, or those of several overlaid.
void AddPlots(const std::vector<Folder>& runs, const std::vector<RunLog>& logs,
              Page& page);
// Plots Md and Vd. Adds nothing unless the run has a valid shaping law.
void AddShapes(const Folder& run, const RunLog& log, bool named, Page& page);
void AddSafeLevel(const EnergyPlane& plane, const Basin& basin, Chart& chart);
void AddMetrics(const std::vector<Folder>& runs, Page& page);

void AddSweep(const Folder& folder, Page& page);
// Adds nothing unless there are several sweeps.
void AddSweepsSideBySide(const std::vector<Folder>& folders, Page& page);

// Compares the logs of a rig with the model of `experiment`, which needs no
// design.
void AddRigLogs(const Experiment& experiment, const Registry& registry,
                const std::vector<std::filesystem::path>& files, Page& page);
// Plots each column of a log against the first.
void AddColumns(const std::filesystem::path& file, Page& page);

// Adds the table of `check`, the versions and the scenario.
void AddDesign(const Folder& folder, Page& page);

// AddPlots and AddShapes share these. `entry` and `axes` index (q, v).
std::string StateLabel(const RunLog& log, int entry);
// Draws the run in the plane of `axes`, with its start and its target.
void AddPath(const RunLog& log, std::array<int, 2> axes,
             const std::string& name, const Stroke& stroke, bool named_ends,
             Chart& chart);
// Plots `group` over time, in one chart for each unit.
void AddByUnit(const std::string& file, const std::string& title,
               const std::string& quantity, const std::vector<Series>& group,
               Page& page);

}  // namespace kinshape::report
