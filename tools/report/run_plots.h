// What the plots of a run have in common. An entry counts in the state (q, v).
#pragma once

#include "report/page.h"
#include "report/run_data.h"

namespace kinshape::report {

std::string StateLabel(const RunLog& log, int entry);

// The run in the plane of two entries, with its start and its target.
void AddPath(const RunLog& log, std::array<int, 2> axes,
             const std::string& name, const Stroke& stroke, bool named_ends,
             Chart& chart);

// A group over time, in a chart for each unit.
void AddByUnit(const std::string& file, const std::string& title,
               const std::string& quantity, const std::vector<Series>& group,
               Page& page);

}  // namespace kinshape::report
