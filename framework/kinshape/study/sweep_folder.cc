#include "kinshape/study/sweep_folder.h"

#include <fstream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "kinshape/experiment/provenance.h"
#include "kinshape/study/sweep_runner.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

bool HoldsScenario(const std::filesystem::path& folder, const Sweep& sweep) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(folder / "scenario.yaml", ignored) &&
         !std::filesystem::exists(folder / "log.csv", ignored) &&
         ReadText(folder / "scenario.yaml", kMaxScenarioBytes) ==
             HeldScenario(sweep.document()).Yaml();
}

std::filesystem::path PreparedRows(const Sweep& sweep,
                                   const std::filesystem::path& folder,
                                   OutputFiles& outputs) {
  const bool overwrite = outputs.overwrite();
  if (overwrite || !SweepFolder::Holds(folder, sweep)) {
    if (const std::string why =
            overwrite ? "" : SweepFolder::WhyOutdated(folder, sweep);
        !why.empty())
      throw InputError(why +
                       "; choose another --out, or add --force to start anew");
    const HeldScenario held(sweep.document());
    Json provenance = ProvenanceJson(sweep.base());
    RecordCopies(held, provenance);
    ClearResultFolder(folder, outputs);
    outputs.Add(folder / kProvenanceFile, JsonText(provenance));
    held.Write(folder, outputs);
  }
  return folder / "runs.csv";
}

SweepTally CountRunsIn(const std::filesystem::path& folder,
                       const Sweep& sweep) {
  std::ifstream file(folder / "runs.csv");
  return CountRuns(sweep, CsvReader(file, folder / "runs.csv"));
}

}  // namespace

bool SweepFolder::Holds(const std::filesystem::path& folder,
                        const Sweep& sweep) {
  return HoldsScenario(folder, sweep) && WhyOutdated(folder, sweep).empty();
}

std::string SweepFolder::WhyOutdated(const std::filesystem::path& folder,
                                     const Sweep& sweep) {
  if (std::error_code ignored;
      !std::filesystem::exists(folder / "runs.csv", ignored))
    return "";
  const Json recorded = RecordedProvenance(folder);
  if (!recorded.is_object())
    return folder.string() + " does not say what its runs were made with";
  const std::vector<std::string> changes = ChangesSince(recorded, sweep.base());
  if (changes.empty()) return "";
  return fmt::format("the runs in {} were made before a change of {}",
                     folder.string(), Join(changes, " and "));
}

SweepFolder::SweepFolder(const Sweep& sweep,
                         const std::filesystem::path& folder,
                         OutputFiles outputs)
    : sweep_(sweep),
      folder_(folder),
      rows_(PreparedRows(sweep, folder, outputs)) {
  if (rows_.empty()) rows_.Append(SweepHeader(sweep));
  done_ = CountRunsIn(folder, sweep).runs;
  if (done_ < sweep.size()) std::filesystem::remove(folder_ / "summary.json");
}

void SweepFolder::Append(const std::string& line) {
  rows_.Append(line);
  ++done_;
}

Json SweepFolder::Finish() {
  rows_.Sync();
  Json summary = SweepSummaryJson(sweep_, CountRunsIn(folder_, sweep_));
  WriteAtomically(folder_ / "summary.json", JsonText(summary));
  return summary;
}

}  // namespace kinshape
