#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>

#include "kinshape/experiment/results.h"
#include "kinshape/study/sweep.h"
#include "kinshape/support/csv.h"

namespace kinshape {

struct SweepTally {
  std::int64_t runs = 0;
  std::int64_t settled = 0;
  std::int64_t converging = 0;
  std::map<std::string, std::int64_t> statuses;
  std::map<std::string, std::int64_t> laws;
  std::int64_t fallbacks = 0;
  std::int64_t warned = 0;
};

// Counts a runs.csv. Throws InputError if its rows are not this sweep's.
SweepTally CountRuns(const Sweep& sweep, CsvReader rows);

Json SweepSummaryJson(const Sweep& sweep, const SweepTally& tally);

// The folder of a sweep: scenario.yaml with its inputs, provenance.json,
// runs.csv and summary.json. Rows are appended whole and in order, so resuming
// needs no summary.
class SweepFolder {
 public:
  // Whether `folder` holds this same sweep, finished or not, of the same scene
  // by the same plugins and versions.
  static bool Holds(const std::filesystem::path& folder, const Sweep& sweep);

  // Says which of those has changed since the folder's runs, or returns "".
  static std::string WhyOutdated(const std::filesystem::path& folder,
                                 const Sweep& sweep);

  // Resumes what the folder holds of this sweep. Other results are an
  // InputError, unless `outputs` may overwrite them.
  SweepFolder(const Sweep& sweep, const std::filesystem::path& folder,
              OutputFiles outputs);

  const std::filesystem::path& path() const { return folder_; }
  std::int64_t done() const { return done_; }
  void Append(const std::string& line);

  // Writes summary.json and returns it.
  Json Finish();

 private:
  const Sweep& sweep_;
  std::filesystem::path folder_;
  LineFile rows_;
  std::int64_t done_ = 0;
};

}  // namespace kinshape
