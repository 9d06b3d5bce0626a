#include <algorithm>
#include <chrono>
#include <utility>

#include <fmt/format.h>

#include "cli/common.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/support/names.h"
#include "viewer/session.h"

namespace kinshape::viewer {
namespace {

using Clock = std::chrono::steady_clock;

class LiveSession final : public Session {
 public:
  LiveSession(const cli::Options& options, Workbench& workbench)
      : options_(options),
        workbench_(workbench),
        outputs_(options.out.empty()
                     ? OutputFiles(false)
                     : cli::ResultFolderOf(options, workbench)) {
    Load();
    // A recorded run ends when the scenario says; any other runs on.
    Start(options.out.empty() ? Endless() : experiment_);
  }

  bool live() const override { return true; }
  const Experiment& experiment() const override { return experiment_; }
  const History& preview() const override { return preview_; }
  int scene_version() const override { return loads_; }
  Sample sample() const override { return simulation_->sample(); }
  std::span<const Sample> past() const override { return history_.samples(); }
  bool controller_on() const override { return controller_on_; }

  std::string state() const override {
    if (simulation_->status() != Status::kRunning)
      return Name(simulation_->status());
    return controller_on_ ? ModeText(past()) : "controller off";
  }

  std::vector<Slider> Sliders() const override {
    std::vector<Slider> sliders;
    sliders.reserve(settings_.size());
    for (const Setting& setting : settings_)
      sliders.emplace_back(setting.slider).value =
          setting.get(experiment_.scenario);
    return sliders;
  }

  void SetValue(std::size_t slider, double value) override {
    if (Steer(settings_.at(slider), value)) return;
    try {
      Adopt(workbench_.Prepare(
          WithSetting(experiment_, settings_.at(slider), value)));
    } catch (const InputError& error) {
      Notify(
          {fmt::format("refused, and the old design stays: {}", error.what()),
           true});
    }
  }

  void Advance(double seconds) override {
    if (!std::exchange(started_, true) && !options_.out.empty()) {
      recorder_.emplace(experiment_, options_.out, outputs_);
      recorder_->Record(simulation_->sample());
    }
    ReloadIfChanged();
    // If the simulation is slower than real time, it falls behind after 100 ms,
    // so that the window stays responsive.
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
    Start(Endless());
    Notify({reason.empty() ? "" : "before the reset: " + reason});
  }

  void Push(const Vector& joint_force) override {
    simulation_->SetExternalForce(
        joint_force.size() > 0 ? joint_force
                               : Vector::Zero(experiment_.info().joints()));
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
      OutputFiles saved(/*overwrite=*/false);
      WriteScenarioFile(file, "# Saved from `kinshape view`.\n",
                        FilledScenario(experiment_), saved);
      Notify({"saved " + file.string()});
    } catch (const std::runtime_error& error) {
      Notify({error.what(), true});
    }
  }

  int Close() override {
    EndRecording();
    return exit_status_;
  }

 private:
  void Start(const Experiment& experiment) {
    RunSetup setup = experiment;
    // A recorded run has to be the very one that `run` makes.
    setup.steerable = options_.out.empty() || started_;
    simulation_ = std::make_unique<Simulation>(setup);
    if (experiment.scenario.target != setup.law->target())
      simulation_->SetTarget(experiment.scenario.target);
    if (!controller_on_) simulation_->SetControllerEnabled(false);
    history_ = {};
    history_.Add(simulation_->sample());
    due_ = 0;
  }

  Experiment Endless() const {
    Experiment endless = experiment_;
    endless.scenario.simulation.duration =
        1e12 * endless.scenario.simulation.timestep;
    return endless;
  }

  // Loads the scenario from its file. Changes nothing if it throws.
  void Load() {
    const Experiment loaded =
        cli::PrepareValid(cli::LoadScenario(options_, workbench_), workbench_);
    settings_ = SettingsOf(loaded, workbench_);
    experiment_ = loaded;
    watched_ = InputsOf(loaded);
    watched_.insert(watched_.begin(), ScenarioFile(options_.arguments[0]));
    if (!started_) outputs_.Protect(watched_);
    stamps_ = Stamps();
    LookAhead(std::chrono::seconds(1));
  }

  // Simulates ahead for at most `budget`, so the camera can frame the motion.
  void LookAhead(Clock::duration budget) {
    ++loads_;
    preview_ = {};
    const auto deadline = Clock::now() + budget;
    Simulation ahead(experiment_);
    do {
      preview_.Add(ahead.sample());
    } while (Clock::now() < deadline && ahead.Step());
  }

  std::vector<std::filesystem::file_time_type> Stamps() const {
    return Mapped(watched_, [](const std::filesystem::path& file) {
      std::error_code ignored;
      return std::filesystem::last_write_time(file, ignored);
    });
  }

  void ReloadIfChanged() {
    if (Stamps() == stamps_) return;
    stamps_ = Stamps();
    try {
      Load();
      Reset();
      Notify({"reloaded " + watched_[0].string()});
    } catch (const InputError& error) {
      Notify({fmt::format("not reloaded: {}", error.what()), true});
    }
  }

  // Moves the target with no new design. Returns false if the controller
  // refuses it.
  bool Steer(const Setting& setting, double value) {
    if (setting.target_joint < 0 || simulation_->status() != Status::kRunning)
      return false;
    Vector target = experiment_.scenario.target;
    target[setting.target_joint] = value;
    // The slider reaches a joint's limit, where the machine could not stop.
    const runtime::LiveTargetParameters& live =
        experiment_.laws[0]->assembled()->parameters().live_target;
    if (const int i = setting.target_joint; live.cyclic[i])
      target[i] = std::clamp(value, live.lowest[i], live.highest[i]);
    if (!simulation_->SetTarget(target).empty()) return false;
    experiment_.scenario.target = target;
    Notify({});
    return true;
  }

  // Switches to an edited experiment. Changes nothing if it throws.
  void Adopt(const Experiment& changed) {
    if (const Finding* failure = FirstFailure(changed.findings))
      throw InputError(failure->message);
    if (!SameRun(experiment_.scenario, changed.scenario)) {
      const bool redrawn = changed.plant.system != experiment_.plant.system ||
                           !changed.scenario.drawing.joints.empty();
      experiment_ = changed;
      if (redrawn) LookAhead(std::chrono::milliseconds(100));
      Reset();
      return Notify(
          {"the machine or its start has changed, so the run begins again"});
    }
    if (simulation_->status() == Status::kRunning &&
        !simulation_->SetLaw(changed.laws[0]))
      throw InputError("the present state is outside the new domain");
    experiment_ = changed;
    Notify({});
  }

  bool Step() {
    if (simulation_->status() != Status::kRunning) return false;
    if (simulation_->Step()) {
      history_.Add(simulation_->sample());
      if (recorder_) recorder_->Record(simulation_->sample());
      return true;
    }
    EndRecording();
    if (simulation_->status() != Status::kCompleted)
      Notify({simulation_->summary().reason + ". Reset to go on", true});
    else if (const Summary summary = simulation_->summary();
             summary.far_from_target)
      Notify({summary.warnings.back(), true});
    return false;
  }

  void EndRecording() {
    if (!recorder_) return;
    simulation_->Interrupt();  // No effect on a run that has ended.
    recorder_->Finish(*simulation_);
    recorder_.reset();
    exit_status_ =
        MeetsExpectations(simulation_->summary(), experiment_.scenario.expect)
            ? cli::kExitDone
            : cli::kExitFailed;
    Notify({"results are in " + options_.out.string()});
  }

  const cli::Options& options_;
  Workbench& workbench_;
  OutputFiles outputs_;
  Experiment experiment_;
  std::vector<Setting> settings_;
  std::vector<std::filesystem::path> watched_;
  std::vector<std::filesystem::file_time_type> stamps_;
  int loads_ = 0;
  History preview_;
  History history_;
  std::unique_ptr<Simulation> simulation_;
  std::optional<RunRecorder> recorder_;
  bool started_ = false;
  bool controller_on_ = true;
  double due_ = 0;

  int exit_status_ = cli::kExitDone;
};

}  // namespace

std::unique_ptr<Session> MakeLiveSession(const cli::Options& options,
                                         Workbench& workbench) {
  return std::make_unique<LiveSession>(options, workbench);
}

}  // namespace kinshape::viewer
