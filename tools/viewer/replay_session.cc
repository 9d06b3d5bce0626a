#include <algorithm>

#include "viewer/replay.h"
#include "viewer/session.h"

namespace kinshape::viewer {
namespace {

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

std::unique_ptr<Session> MakeReplaySession(const cli::Options& options,
                                           Workbench& workbench) {
  if (!options.out.empty())
    throw InputError(
        "a replay makes no results; leave out --out, or view the scenario "
        "alone");
  return std::make_unique<ReplaySession>(Replay(options, workbench));
}

}  // namespace kinshape::viewer
