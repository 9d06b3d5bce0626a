#include "kinshape/loop/simulation.h"

#include <algorithm>
#include <tuple>

#include <boost/numeric/odeint/stepper/runge_kutta4_classic.hpp>
#include <fmt/format.h>

#include "kinshape/loop/closed_loop.h"
#include "kinshape/loop/limit_monitor.h"
#include "kinshape/loop/metrics.h"
#include "kinshape/loop/setup.h"
#include "kinshape/math/adaptive_integrator.h"
#include "kinshape/runtime/schedule.h"
#include "kinshape/support/cancellation.h"
#include "kinshape/support/interrupt.h"
#include "kinshape/support/text.h"

namespace kinshape {

class Simulation::Loop {
 public:
  explicit Loop(RunSetup setup)
      : setup_(std::move(setup)),
        stepping_(setup_.stepping),
        loop_(setup_),
        adaptive_(stepping_.tolerance, std::max(stepping_.timestep, 1e-6),
                  /*smallest_step=*/1e-7),
        metrics_(setup_.plant.motor_system ? setup_.motors()
                                           : setup_.law->system().info(),
                 setup_.law->shaping() != nullptr, loop_.mode().has_value(),
                 SettlingBandOf(setup_)),
        last_step_(stepping_.Steps(stepping_.duration)),
        log_steps_(stepping_.Steps(stepping_.log_period)),
        state_(loop_.InitialState()),
        rate_(state_),
        external_force_(Vector::Zero(setup_.law->system().info().joints())),
        monitor_(setup_.plant) {
    sample_ = {0,
               setup_.initial_q,
               setup_.initial_v,
               Vector::Zero(setup_.motors().input_count()),
               setup_.law->target(),
               kNaN,
               true,
               loop_.mode(),
               Vector::Zero(setup_.motors().input_count())};
    if (const Schedule* schedule = setup_.law->schedule()) {
      metrics_.WatchPath(schedule->path_joints, stepping_.duration / 2);
      for (const TvlqrTracker& move : schedule->moves)
        metrics_.ExpectTravel(
            (move.motion().points.colwise() - move.motion().start())
                .cwiseAbs()
                .maxCoeff());
    }
    Guard([&] {
      ChooseSubsteps();
      Arrive(0, true);
    });
    // A run that fails at once has taken no sample, but its start has an error.
    if (status_ == Status::kDiverged || status_ == Status::kLeftDomain) {
      loop_.DescribeTarget(sample_);
      metrics_.Observe(sample_, {});
    }
  }

  bool Step() {
    if (status_ != Status::kRunning) return false;
    if (step_ == last_step_) {
      ConfirmSettling();
      status_ = Status::kCompleted;
      return false;
    }
    return Advance();
  }

  const Sample& sample() const { return sample_; }
  Status status() const { return status_; }

  Summary summary() const {
    Summary summary{status_, reason_, sample_.time, metrics_.All(status_),
                    setup_.warnings};
    summary.warnings.insert(summary.warnings.end(), warnings_.begin(),
                            warnings_.end());
    for (const std::string& warning : loop_.PlantWarnings())
      summary.warnings.push_back(warning);
    if (!has_started_ && status_ == Status::kCompleted)
      summary.warnings.emplace_back(
          "the controller never started, since the machine neither hung still "
          "nor stood upright; change initial.q, controller.zeroing or "
          "controller.standby");
    const Vector band = metrics_.Band();
    summary.settling_band.assign(band.begin(), band.end());
    summary.far_from_target =
        status_ != Status::kRunning && metrics_.FarFromTarget();
    if (summary.far_from_target) {
      int worst = 0;
      const double error =
          (sample_.q - sample_.target).cwiseAbs().maxCoeff(&worst);
      const Coordinate& joint = setup_.law->system().info().coordinates[worst];
      summary.warnings.push_back(fmt::format(
          "the run ended far from its target: '{}' is {} off", joint.name,
          Trim(fmt::format("{:.3g} {}", error, joint.unit))));
    }
    return summary;
  }

  void Stop(Status status, const std::string& reason) {
    if (status_ != Status::kRunning) return;
    status_ = status;
    reason_ = fmt::format("at t = {:g} s {}", sample_.time, reason);
  }

  void SetExternalForce(const Vector& force) {
    if (force == external_force_) return;
    NoteInterference();
    external_force_ = force;
  }

  void SetControllerEnabled(bool enabled) {
    loop_.SetEnabled(enabled);
    NoteInterference();
  }

  bool SetLaw(const Law& law) {
    const std::optional<double> jump = loop_.SetLaw(law, state_);
    if (jump) metrics_.ExcuseEnergyJump(*jump);
    return jump.has_value();
  }

  std::string SetTarget(const Vector& q) {
    std::string refusal = loop_.SetTarget(q);
    if (!refusal.empty()) return refusal;
    NoteInterference();
    setup_.schedule.clear();
    return refusal;
  }

  void NoteInterference() {
    inputs_changed_ = true;
    if (std::exchange(interfered_, true)) return;
    warnings_.push_back(
        fmt::format("from t = {:g} s the run was changed by hand, so its "
                    "scenario does not repeat it",
                    sample_.time));
  }

 private:
  // A plugin that throws ends the run, and the log so far is kept.
  template <class Work>
  void Guard(const Work& work) {
    try {
      work();
    } catch (const InputError& error) {
      Stop(Status::kDiverged, error.what());
    }
  }

  bool Advance() {
    Guard([&] {
      if (inputs_changed_) {
        inputs_changed_ = false;
        ApplyPushes();
        loop_.Differentiate(state_, rate_);
      }
      stepping_.integrator == Integrator::kAdaptive ? StepAdaptively()
                                                    : StepFixed();
    });
    return status_ == Status::kRunning;
  }

  // Runs on past the end without new events, then restores the last sample.
  void ConfirmSettling() {
    const std::int64_t steps =
        stepping_.Steps(StayToConfirm(metrics_, *setup_.law, sample_.time));
    if (steps <= 0) return;
    const auto later = [&](const auto& event) {
      return stepping_.Steps(event.time) > last_step_;
    };
    std::erase_if(setup_.effects.pushes, later);
    std::erase_if(setup_.schedule, later);
    const auto at_end = std::tuple(sample_, metrics_, warnings_, reason_);
    const double since = metrics_.settled_since();
    last_step_ += steps;
    next_log_ = step_ + 1;
    // An adaptive step could otherwise stride over a swing.
    log_steps_ = std::max<std::int64_t>(1, steps / 100);
    bool stays = true;
    while (stays && step_ < last_step_)
      stays = Advance() && metrics_.settled_since() == since;
    std::tie(sample_, metrics_, warnings_, reason_) = at_end;
    if (stays) return;
    metrics_.Unsettle();
    warnings_.push_back(
        fmt::format("the error is inside the band from t = {:.4g} s to the "
                    "end, but would leave it again, so the run has not settled",
                    since));
  }

  void ChooseSubsteps() {
    constexpr double kMostSubsteps = 200;
    const double needed = StableSubsteps(setup_);
    substeps_ = static_cast<int>(std::min(needed, kMostSubsteps));
    if (needed == 1 || stepping_.integrator == Integrator::kAdaptive) return;
    warnings_.push_back(fmt::format(
        "friction or damping is too stiff for a time step of {:g} s, so each "
        "step is made in {} parts{}",
        stepping_.timestep, substeps_,
        needed > kMostSubsteps
            ? fmt::format(", and even those are too long to trust; lower "
                          "simulation.timestep to {:.1g} s",
                          stepping_.timestep * 0.5 * kMostSubsteps / needed)
            : ""));
  }

  void StepFixed() {
    const auto right_side = [this](const ClosedLoop::State& state,
                                   ClosedLoop::State& rate, double /*time*/) {
      loop_.Differentiate(state, rate);
    };
    for (int part = 0; part < substeps_; ++part) {
      if (part > 0) loop_.Differentiate(state_, rate_);
      fixed_.do_step(right_side, state_, rate_, 0,
                     stepping_.timestep / substeps_);
    }
    Arrive(stepping_.Time(++step_), true);
  }

  // Here step_ counts the fixed steps up to the last log instant or event.
  void StepAdaptively() {
    // A machine that spins ever faster would take ever more steps.
    constexpr std::int64_t kSpareSteps = 50'000;
    const bool needs_step = sample_.time == adaptive_.reached();
    if (needs_step &&
        ++adaptive_steps_ > substeps_ * last_step_ + kSpareSteps) {
      Stop(Status::kDiverged,
           "the motion had become so fast that the adaptive integrator needed "
           "more steps than rk4 would; if that is as it should be, lower "
           "simulation.timestep");
      return;
    }
    if (needs_step &&
        !adaptive_.Step(loop_, state_, rate_,
                        stepping_.Time(std::min(next_event_, last_step_)))) {
      loop_.NoteStall();
      StopAtFault();
      return;
    }
    const std::int64_t next = std::min({next_log_, next_event_, last_step_});
    const double next_time = stepping_.Time(next);
    const double time = std::min(next_time, adaptive_.reached());
    const bool on_grid = time == next_time;
    if (on_grid) step_ = next;
    adaptive_.Interpolate(time, state_);
    if (needs_step && !on_grid) {
      // The loop still describes the step's last stage, which is this state.
      rate_ = adaptive_.final_rate();
      TakeSample(time, on_grid);
    } else {
      Arrive(time, on_grid);
    }
  }

  // Takes the sample of the present state, unless it is at fault.
  void Arrive(double time, bool on_grid) {
    const bool at_event = on_grid && step_ == next_event_;
    if (at_event) ApplyEvents();
    if (loop_.sampled()) {
      loop_.UpdateHeldCommand(step_, state_);
    } else if (loop_.remembers() &&
               (at_event || stepping_.integrator == Integrator::kRk4)) {
      loop_.UpdateMemory(state_);
    }
    loop_.Differentiate(state_, rate_);
    if (loop_.fault() != Status::kRunning) StopAtFault();
    if (status_ != Status::kRunning) return;
    TakeSample(time, on_grid);
    if (const std::string alarm = loop_.Alarm(); !alarm.empty()) {
      Stop(Status::kStopped, "the watchdog stopped the controller: " + alarm);
    }
    if (has_started_ && loop_.idle())
      Stop(Status::kStopped,
           "the machine had fallen, so the controller went idle");
    has_started_ = has_started_ || !loop_.idle();
  }

  void TakeSample(double time, bool on_grid) {
    Observation observation;
    loop_.Describe(state_, sample_, observation);
    sample_.time = time;
    sample_.log_instant =
        on_grid && (step_ == next_log_ || step_ == last_step_);
    if (sample_.log_instant) next_log_ += log_steps_;
    const std::string obstruction = loop_.Obstruction();
    observation.obstructed = !obstruction.empty();
    metrics_.Observe(sample_, observation);
    monitor_.Observe(sample_, obstruction, warnings_);
    if (setup_.plant.stands())
      monitor_.ObserveFooting(time, loop_.footing(), warnings_);
  }

  void StopAtFault() {
    const auto [status, reason] = loop_.ExplainFault();
    Stop(status, reason);
  }

  void ApplyPushes() {
    Vector force = external_force_;
    for (const Push& push : setup_.effects.pushes) {
      const std::int64_t since = step_ - stepping_.Steps(push.time);
      if (since >= 0 && since < stepping_.Steps(push.duration))
        force += push.force;
    }
    loop_.SetForce(force);
  }

  void ApplyEvents() {
    next_event_ = last_step_ + 1;
    const auto await = [&](std::int64_t step) {
      if (step > step_) next_event_ = std::min(next_event_, step);
    };
    // An adaptive step must end wherever the controller updates its memory.
    if (loop_.remembers() && stepping_.integrator == Integrator::kAdaptive) {
      await((step_ / kStepsPerDecision + 1) * kStepsPerDecision);
    }
    for (const Push& push : setup_.effects.pushes) {
      await(stepping_.Steps(push.time));
      await(stepping_.Steps(push.time) + stepping_.Steps(push.duration));
    }
    ApplyPushes();
    for (std::size_t i = 0; i < setup_.schedule.size(); ++i) {
      await(stepping_.Steps(setup_.schedule[i].time));
      if (stepping_.Steps(setup_.schedule[i].time) != step_ ||
          loop_.fault() != Status::kRunning)
        continue;
      if (!SetLaw(*setup_.schedule[i].law)) {
        Stop(Status::kLeftDomain,
             "the state was outside the domain of the next target; move the "
             "target in smaller steps");
      }
    }
  }

  RunSetup setup_;
  const Stepping& stepping_;
  ClosedLoop loop_;
  // This is the classical Runge-Kutta step, as MuJoCo's RK4 takes it.
  odeint::runge_kutta4_classic<ClosedLoop::State> fixed_;
  AdaptiveIntegrator<> adaptive_;
  MetricsRecorder metrics_;
  std::int64_t last_step_;
  std::int64_t log_steps_;
  int substeps_ = 1;
  std::int64_t step_ = 0;
  std::int64_t adaptive_steps_ = 0;
  std::int64_t next_log_ = 0;
  std::int64_t next_event_ = 0;
  ClosedLoop::State state_;
  ClosedLoop::State rate_;
  Sample sample_;
  Status status_ = Status::kRunning;
  std::string reason_;
  Vector external_force_;
  bool inputs_changed_ = false;
  bool interfered_ = false;
  bool has_started_ = false;  // Whether the controller has ever acted.
  LimitMonitor monitor_;
  std::vector<std::string> warnings_;
};

Simulation::Simulation(RunSetup setup)
    : loop_(std::make_unique<Loop>(std::move(setup))) {}
Simulation::~Simulation() = default;

bool Simulation::Step() {
  ThrowIfCancelled();
  return loop_->Step();
}

void Simulation::Finish() {
  while (Step()) {
    if (Interrupted()) Interrupt();
  }
}

const Sample& Simulation::sample() const { return loop_->sample(); }
Status Simulation::status() const { return loop_->status(); }
Summary Simulation::summary() const { return loop_->summary(); }
void Simulation::Interrupt() {
  loop_->Stop(Status::kInterrupted, "the run was interrupted");
}
void Simulation::SetExternalForce(const Vector& joint_force) {
  loop_->SetExternalForce(joint_force);
}
void Simulation::SetControllerEnabled(bool enabled) {
  loop_->SetControllerEnabled(enabled);
}
std::string Simulation::SetTarget(const Vector& q) {
  return loop_->SetTarget(q);
}

bool Simulation::SetLaw(const std::shared_ptr<const Law>& law) {
  const bool taken = loop_->SetLaw(*law);
  if (taken) loop_->NoteInterference();
  return taken;
}

}  // namespace kinshape
