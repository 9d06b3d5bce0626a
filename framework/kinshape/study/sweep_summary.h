#pragma once

#include <istream>
#include <string>

#include "kinshape/experiment/results.h"
#include "kinshape/study/sweep.h"

namespace kinshape {

// The summary.json of the runs.csv in `text`. Throws InputError, naming
// `source`, if its rows are not this sweep's.
Json SweepSummaryJson(const Sweep& sweep, std::istream& text,
                      const std::string& source);

}  // namespace kinshape
