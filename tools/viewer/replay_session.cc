#include <algorithm>

#include "cli/common.h"
#include "viewer/session.h"

namespace kinshape::viewer {
namespace {

class ReplaySession final : public Session {
 public:
  ReplaySession(const cli::Options& options, Workbench& workbench)
      : experiment_(cli::PrepareValid(cli::LoadScenario(options, workbench),
                                      workbench)),
        track_(Track::Read(options.arguments[0], experiment_.info())) {}

  const Experiment& experiment() const override { return experiment_; }
  const Track& preview() const override { return track_; }
  Sample sample() const override { return track_.At(time_); }
  std::span<const Sample> past() const override { return track_.Until(time_); }
  std::string state() const override {
    const std::string mode = ModeText(past());
    return (time_ < track_.end_time() ? "replay" : "end of replay") +
           (mode.empty() ? "" : ", " + mode);
  }

  std::vector<Dial> Dials() const override {
    return {{"Replay", "time", "s", time_, {0, track_.end_time()}}};
  }
  void Turn(std::size_t /*dial*/, double time) override {
    time_ = std::clamp(time, 0.0, track_.end_time());
  }

  void Advance(double seconds) override {
    time_ = std::min(time_ + seconds, track_.end_time());
  }
  void StepOnce() override {
    Advance(experiment_.scenario.simulation.log_period);
  }
  void Reset() override { time_ = 0; }

 private:
  Experiment experiment_;
  Track track_;
  double time_ = 0;
};

}  // namespace

std::unique_ptr<Session> MakeReplaySession(const cli::Options& options,
                                           Workbench& workbench) {
  if (!options.out.empty())
    throw InputError(
        "a replay makes no results; leave out --out, or view the folder's "
        "scenario.yaml");
  return std::make_unique<ReplaySession>(options, workbench);
}

}  // namespace kinshape::viewer
