#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "kinshape/experiment/results.h"
#include "kinshape/study/sweep.h"
#include "kinshape/support/csv.h"

namespace kinshape {

struct SweepTally {
  std::int64_t runs = 0;
  std::int64_t settled = 0;
  std::map<std::string, std::int64_t> statuses;
};

// Counts a runs.csv. Throws InputError if its rows are not this sweep's.
SweepTally CountRuns(const Sweep& sweep, CsvReader rows);

Json SweepSummaryJson(const Sweep& sweep, const SweepTally& tally);

}  // namespace kinshape
