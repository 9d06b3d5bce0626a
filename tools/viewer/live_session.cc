#include <algorithm>
#include <chrono>
#include <cmath>
#include <numbers>
#include <utility>

#include <spdlog/spdlog.h>

#include "cli/common.h"
#include "kinshape/experiment/families/family.h"
#include "viewer/session.h"

namespace kinshape::viewer {
namespace {

using Clock = std::chrono::steady_clock;

// Sets one coordinate of a target, and lets the one that matters most restore
// the balance.
Vector MoveTarget(const System& system, Vector target, int moved,
                  double value) {
  const Linearization model(system, target);
  Vector slope = model.stiffness.transpose() * model.annihilator;
  const double rounding = 1e-6 * slope.norm();
  slope[moved] = 0;
  int follower = 0;
  const bool can_follow = slope.cwiseAbs().maxCoeff(&follower) > rounding;
  target[moved] = value;
  for (int iteration = 0; can_follow && iteration < 200; ++iteration) {
    target[follower] -= std::clamp(
        UnbalancedForce(system, target) / slope[follower], -0.2, 0.2);
  }
  return target;
}

class LiveSession final : public Session {
 public:
  LiveSession(const cli::Options& options, Workbench& workbench)
      : options_(options), workbench_(workbench) {
    Load();
    // A recorded run is the scenario's own, with its end.
    simulation_ = std::make_unique<Simulation>(
        options.out.empty() ? Endless() : experiment_);
    track_.Add(simulation_->sample());
  }

  bool live() const override { return true; }
  const Experiment& experiment() const override { return experiment_; }
  const Track& preview() const override { return preview_; }
  int scene_version() const override { return loads_; }
  Sample sample() const override { return simulation_->sample(); }
  std::span<const Sample> past() const override { return track_.samples(); }
  Notice notice() const override { return notice_; }

  std::string state() const override {
    if (simulation_->status() != Status::kRunning)
      return Name(simulation_->status());
    return controller_on_ ? ModeText(past()) : "controller off";
  }

  std::vector<Slider> Sliders() override {
    std::vector<Slider> sliders;
    const SystemInfo& info = experiment_.info();
    const Scenario& now = experiment_.scenario;
    for (int i = 0; i < info.joints(); ++i) {
      const double reach = info.coordinates[i].unit == "m"
                               ? 4 * scale_[i]
                               : std::numbers::pi / 2;
      sliders.push_back({"target " + info.coordinates[i].name,
                         now.target[i],
                         {loaded_.target[i] - reach, loaded_.target[i] + reach},
                         false,
                         [this, i](double value) {
                           Redesign([&](Scenario& next) {
                             next.target = MoveTarget(*experiment_.model.system,
                                                      next.target, i, value);
                           });
                         }});
    }
    const LawFamily& family = FamilyOf(now);
    const std::vector<AdjustableGain> loaded = family.Gains(loaded_, info);
    const std::vector<AdjustableGain> gains = family.Gains(now, info);
    for (std::size_t i = 0; i < gains.size(); ++i) {
      sliders.push_back({gains[i].label,
                         gains[i].value,
                         {loaded[i].value / 30, loaded[i].value * 30},
                         true,
                         [this, set = gains[i].set](double value) {
                           Redesign([&](Scenario& next) { set(next, value); });
                         }});
    }
    return sliders;
  }

  void Advance(double seconds) override {
    if (!std::exchange(started_, true) && !options_.out.empty()) {
      recorder_.emplace(experiment_, options_.out, options_.force);
      recorder_->Record(simulation_->sample());
    }
    ReloadIfChanged();
    // A loop that is slower than real time falls behind, and the window stays
    // alive.
    const auto deadline = Clock::now() + std::chrono::milliseconds(100);
    due_ += seconds;
    while (simulation_->sample().time < due_ && Clock::now() < deadline &&
           Step()) {
    }
    due_ = std::min(due_, simulation_->sample().time);
  }

  void StepOnce() override {
    Step();
    due_ = simulation_->sample().time;
  }

  void Reset() override {
    const std::string reason = simulation_->summary().reason;
    EndRecording();
    simulation_ = std::make_unique<Simulation>(Endless());
    if (!controller_on_) simulation_->SetControllerEnabled(false);
    track_ = {};
    track_.Add(simulation_->sample());
    due_ = 0;
    notice_ = {reason.empty() ? "" : "before the reset: " + reason};
  }

  void Push(const Vector& joint_force) override {
    simulation_->SetExternalForce(joint_force);
  }

  void ToggleController() override {
    simulation_->SetControllerEnabled(controller_on_ = !controller_on_);
  }

  void Save() override {
    std::filesystem::path file;
    for (int number = 1; file.empty() || std::filesystem::exists(file);
         ++number) {
      file = fmt::format("{}-saved-{}.yaml", cli::RunName(options_), number);
    }
    try {
      WriteScenarioFile(file, "# Saved from `kinshape view`.\n",
                        WriteScenario(experiment_.scenario));
      Tell({"saved " + file.string()});
    } catch (const OutputError& error) {
      Tell({error.what(), true});
    }
  }

  int Close() override {
    EndRecording();
    return exit_status_;
  }

 private:
  Experiment Endless() const {
    Experiment endless = experiment_;
    endless.scenario.simulation.duration =
        1e12 * endless.scenario.simulation.timestep;
    return endless;
  }

  void Tell(Notice notice) {
    if (notice.text != notice_.text)
      spdlog::log(notice.alarm ? spdlog::level::warn : spdlog::level::info,
                  "{}", notice.text);
    notice_ = std::move(notice);
  }

  // Changes nothing if it throws.
  void Load() {
    const Experiment loaded =
        cli::PrepareValid(cli::LoadScenario(options_, workbench_), workbench_);
    RequireScene(loaded);
    experiment_ = loaded;
    loaded_ = loaded.scenario;
    watched_ = {FindInput(options_.arguments[0]),
                loaded_.system.request.scene_path};
    stamps_ = Stamps();
    scale_ = NaturalScale(loaded.info(),
                          Linearization(*loaded.model.system, loaded_.target))
                 .position;
    ++loads_;
    preview_ = {};
    const auto deadline = Clock::now() + std::chrono::seconds(1);
    Simulation ahead(loaded);
    do {
      preview_.Add(ahead.sample());
    } while (Clock::now() < deadline && ahead.Step());
  }

  std::vector<std::filesystem::file_time_type> Stamps() const {
    std::vector<std::filesystem::file_time_type> stamps;
    stamps.reserve(watched_.size());
    std::error_code ignored;
    for (const auto& file : watched_)
      stamps.push_back(std::filesystem::last_write_time(file, ignored));
    return stamps;
  }

  void ReloadIfChanged() {
    if (Stamps() == stamps_) return;
    stamps_ = Stamps();
    try {
      Load();
      Reset();
      Tell({"reloaded " + watched_[0].string()});
    } catch (const InputError& error) {
      Tell({fmt::format("not reloaded: {}", error.what()), true});
    }
  }

  void Redesign(const std::function<void(Scenario&)>& change) {
    Scenario next = experiment_.scenario;
    change(next);
    std::string refusal;
    try {
      const Experiment changed = workbench_.Prepare(WriteScenario(next));
      if (const Finding* failure = FirstFailure(changed.findings)) {
        refusal = failure->message;
      } else if (simulation_->status() == Status::kRunning &&
                 !simulation_->SetLaw(changed.laws[0])) {
        refusal = "the present state is outside the new domain";
      } else {
        experiment_ = changed;
      }
    } catch (const InputError& error) {
      refusal = error.what();
    }
    if (refusal.empty()) {
      notice_ = {};
    } else {
      Tell({"refused, and the old design stays: " + refusal, true});
    }
  }

  bool Step() {
    if (simulation_->status() != Status::kRunning) return false;
    if (simulation_->Step()) {
      track_.Add(simulation_->sample());
      if (recorder_) recorder_->Record(simulation_->sample());
      return true;
    }
    EndRecording();
    if (simulation_->status() != Status::kCompleted)
      Tell({simulation_->summary().reason + ". Press R to reset", true});
    else if (const Summary summary = simulation_->summary();
             summary.far_from_target)
      Tell({summary.warnings.back(), true});
    return false;
  }

  void EndRecording() {
    if (!recorder_) return;
    simulation_->Interrupt();  // No effect on a run that has ended.
    recorder_->Finish(*simulation_);
    recorder_.reset();
    exit_status_ = MeetsExpectations(simulation_->summary(), loaded_.expect)
                       ? cli::kExitDone
                       : cli::kExitFailed;
    Tell({"results are in " + options_.out.string()});
  }

  const cli::Options& options_;
  Workbench& workbench_;
  Experiment experiment_;  // With the sliders' changes.
  Scenario loaded_;        // Without them.
  Vector scale_;
  std::vector<std::filesystem::path> watched_;
  std::vector<std::filesystem::file_time_type> stamps_;
  int loads_ = 0;
  Track preview_;
  Track track_;
  std::unique_ptr<Simulation> simulation_;
  std::optional<RunRecorder> recorder_;
  bool started_ = false;
  bool controller_on_ = true;
  double due_ = 0;
  Notice notice_;
  int exit_status_ = cli::kExitDone;
};

}  // namespace

std::unique_ptr<Session> MakeLiveSession(const cli::Options& options,
                                         Workbench& workbench) {
  return std::make_unique<LiveSession>(options, workbench);
}

}  // namespace kinshape::viewer
