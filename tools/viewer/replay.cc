#include "viewer/replay.h"

#include <algorithm>
#include <fstream>

#include "cli/common.h"
#include "kinshape/fit/rig_log.h"
#include "viewer/session.h"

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

class ReplaySession final : public Session {
 public:
  explicit ReplaySession(Replay replay)
      : experiment_(std::move(replay.experiment)),
        history_(std::move(replay.history)) {}

  const Experiment& experiment() const override { return experiment_; }
  const History& preview() const override { return history_; }
  Sample sample() const override { return history_.At(time_); }
  std::span<const Sample> past() const override {
    return history_.Until(time_);
  }
  std::string state() const override {
    const std::string mode = ModeText(past());
    return (time_ < history_.end_time() ? "replay" : "end of replay") +
           (mode.empty() ? "" : ", " + mode);
  }

  std::vector<Slider> Sliders() const override {
    return {{"Replay", "time", "s", time_, {0, history_.end_time()}}};
  }
  void SetValue(std::size_t /*slider*/, double time) override {
    time_ = std::clamp(time, 0.0, history_.end_time());
  }

  void Advance(double seconds) override { SetValue(0, time_ + seconds); }
  void StepOnce() override {
    Advance(experiment_.scenario.simulation.log_period);
  }
  void Reset() override { time_ = 0; }

 private:
  Experiment experiment_;
  History history_;
  double time_ = 0;
};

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

std::unique_ptr<Session> MakeReplaySession(const cli::Options& options,
                                           Workbench& workbench) {
  if (!options.out.empty())
    throw InputError(
        "a replay makes no results; leave out --out, or view the scenario "
        "alone");
  return std::make_unique<ReplaySession>(Replay(options, workbench));
}

}  // namespace kinshape::viewer
