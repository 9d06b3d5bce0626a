#include <sstream>

#include <nlohmann/json.hpp>

#include "kinshape/experiment/provenance.h"
#include "kinshape/study/sweep_folder.h"
#include "kinshape/study/sweep_runner.h"

namespace kinshape {

SweepTally CountRuns(const Sweep& sweep, CsvReader rows) {
  std::istringstream header(SweepHeader(sweep));
  if (rows.header() != CsvReader(header, "the sweep").header())
    rows.Fail("its columns are not those of this sweep");
  const int status = rows.Column("status");
  const int settled = rows.Column("settled");
  const int converging = rows.Column("converging");
  const int law = rows.Column("law");
  const int fallback = rows.Column("fallback");
  const int warnings = rows.Column("warnings");
  SweepTally tally;
  for (; rows.Next(); ++tally.runs) {
    if (rows.Text(0) != std::to_string(tally.runs) ||
        tally.runs >= sweep.size())
      rows.Fail("the runs are not in order");
    ++tally.statuses[rows.Text(status)];
    tally.settled += rows.Text(settled) == "1" ? 1 : 0;
    tally.converging += rows.Text(converging) == "1" ? 1 : 0;
    if (!rows.Text(law).empty()) ++tally.laws[rows.Text(law)];
    tally.fallbacks += rows.Text(fallback) == "1" ? 1 : 0;
    tally.warned += rows.Text(warnings).empty() ? 0 : 1;
  }
  return tally;
}

Json SweepSummaryJson(const Sweep& sweep, const SweepTally& tally) {
  Json axes = Json::array();
  for (const SweepAxis& axis : sweep.axes())
    axes.push_back({{"key", axis.key}, {"kind", Name(axis.kind)}});
  Json summary{
      {"format", kFormatVersion},
      {"kind", "sweep"},
      {"status", Name(tally.runs == sweep.size() ? Status::kCompleted
                                                 : Status::kInterrupted)},
      {"runs", tally.runs},
      {"planned_runs", sweep.size()},
      {"settled", tally.settled},
      {"settled_share",
       static_cast<double>(tally.settled) / static_cast<double>(tally.runs)},
      {"converging", tally.converging},
      {"statuses", tally.statuses},
      {"laws", tally.laws},
      {"fallbacks", tally.fallbacks},
      {"runs_with_warnings", tally.warned},
      {"axes", axes},
      {"samples", sweep.samples()},
      {"seed", sweep.seed()}};
  summary.update(ProvenanceJson(sweep.base()));
  return summary;
}

}  // namespace kinshape
