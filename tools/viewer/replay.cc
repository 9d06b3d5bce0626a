#include "viewer/replay.h"

#include <fstream>

#include "cli/common.h"
#include "kinshape/fit/rig_log.h"

namespace kinshape::viewer {
namespace {

void ReadRun(const std::filesystem::path& folder, const SystemInfo& info,
             History& history) {
  const std::filesystem::path file = folder / "log.csv";
  std::ifstream stream(file);
  LogReader reader(stream, file);
  if (std::ssize(reader.coordinates()) != info.joints()) {
    throw InputError(file.string() +
                     " is not a log of the scenario beside it; run that again");
  }
  for (LogRow row; reader.Next(row);) {
    const bool in_order = history.samples().empty()
                              ? row.sample.time == 0
                              : row.sample.time > history.end_time();
    if (in_order && row.sample.q.allFinite()) history.Add(row.sample);
  }
  if (history.samples().empty())
    throw InputError(file.string() + " has no rows; run the scenario again");
}

void ReadRig(const std::filesystem::path& file, const Experiment& experiment,
             History& history) {
  const fit::RigLog log = fit::ReadRigLogs({file}, experiment)[0];
  cli::Warn(log.notes);
  for (int row = 0; row < log.q.cols(); ++row) {
    const int from = std::max(row - 1, 0);
    history.Add({log.time[row], log.q.col(row),
                 (log.q.col(from + 1) - log.q.col(from)) /
                     (log.time[from + 1] - log.time[from]),
                 log.u.col(row), experiment.scenario.target, kNaN});
  }
}

}  // namespace

bool IsReplay(const cli::Options& options) {
  const std::filesystem::path folder = options.arguments[0];
  std::error_code ignored;
  return !options.logs.empty() ||
         (options.overrides.empty() &&
          std::filesystem::exists(folder / "log.csv", ignored));
}

Replay::Replay(const cli::Options& options, Workbench& workbench) {
  const Document document = cli::LoadScenario(options, workbench);
  if (options.logs.empty()) {
    experiment = cli::PrepareValid(document, workbench);
    ReadRun(options.arguments[0], experiment.info(), history);
    return;
  }
  experiment = workbench.Load(document);
  // What controlled the rig is not known, so no law is named.
  experiment.scenario.law = Scenario().law;
  experiment.scenario.fallback_from.clear();
  experiment.scenario.correction.reset();
  ReadRig(options.logs[0], experiment, history);
}

}  // namespace kinshape::viewer
