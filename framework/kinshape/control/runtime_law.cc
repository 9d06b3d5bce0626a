#include "kinshape/control/runtime_law.h"

#include <utility>

#include "kinshape/control/replan/replanner.h"
#include "kinshape/control/rig/watchdog.h"
#include "kinshape/control/turns.h"

namespace kinshape {
namespace {

// A law with no stage needs only its angles on the right turn. Its input is
// left unclipped.
class StatelessController final : public Controller {
 public:
  explicit StatelessController(std::shared_ptr<const RuntimeLaw> law)
      : law_(std::move(law)),
        p_(law_->parameters()),
        local_(law_->local().MakeController()) {}

  bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
    for (int i = 0; i < q.size(); ++i) {
      if (std::abs(q[i] - p_.angles.center[i]) >= kFullTurn / 2 &&
          p_.machine.hinge[i])
        return local_->Evaluate(law_->OnTargetsTurn(q), v, control);
    }
    return local_->Evaluate(q, v, control);
  }
  const Equations* equations() const override { return local_->equations(); }

 private:
  std::shared_ptr<const RuntimeLaw> law_;
  const runtime::Parameters& p_;
  std::unique_ptr<Controller> local_;
};

class RuntimeController final : public Controller {
 public:
  // `parameters` belong to `law`.
  RuntimeController(std::shared_ptr<const RuntimeLaw> law,
                    const runtime::Parameters& parameters)
      : law_(std::move(law)),
        p_(parameters),
        local_(law_->local().MakeController()),
        dynamics_(law_->system()),
        host_{dynamics_, local_.get(), nullptr, law_->library()},
        u_(Vector::Zero(p_.machine.inputs)) {
    now_.host = &host_;
    if (p_.swing_up.replans)
      host_.replanner = &replanner_.emplace(*law_->replan_problem());
    Reset();
  }

  [[gnu::flatten]] bool Evaluate(const Vector& q, const Vector& v,
                                 Control& control) override {
    return law_->period() > 0 ? Step(law_->period(), q, v, control)
                              : Peek(0, q, v, control);
  }

  [[gnu::flatten]] void Update(double seconds, const Vector& q,
                               const Vector& v) override {
    if (law_->period() > 0) Step(seconds, q, v, unused_);
  }

  [[gnu::flatten]] bool Peek(double seconds, const Vector& q, const Vector& v,
                             Control& control) override {
    host_.control = &control;
    Vector u(u_.size());
    const bool has_v = v.size() == q.size();
    // With estimated velocities, drives or a fault, the input is that of the
    // last step, and `v` serves only to give Hd.
    const bool held = (p_.estimator.on || p_.drives.on || state_.fault != 0) &&
                      has_value_.has_value();
    const bool steers =
        (has_v || !held) &&
        runtime::Measure(&p_, &state_, seconds, 0, p_.machine.target, q.data(),
                         has_v ? v.data() : state_.velocity,
                         &now_) == runtime::kOk &&
        runtime::Steer(&p_, &state_, &now_, seconds, 0, u.data());
    const bool valid =
        held ? *has_value_
             : steers && runtime::Compensate(&p_, &state_, &now_, u.data());
    if (valid && !held && p_.drives.on) u = InputFor(law_->system(), q, v, u);
    if (valid && !held && p_.dead_zone.on)
      runtime::SkipDeadZone(&p_.machine, &p_.dead_zone, u.data());
    Report(held ? u_ : u, steers, control);
    return valid;
  }

  void Reset() override {
    state_ = {};
    has_value_.reset();
    runtime::Reset(&p_, &state_);
  }

  void TakeOver(const Controller& earlier) override {
    const runtime::controller_state* other = earlier.state();
    if (other == nullptr) return;
    runtime::ResetIntegral(&p_.machine, &state_);
    state_.prediction = other->prediction;
    state_.estimator = other->estimator;
    state_.drives = other->drives;
    state_.watchdog = other->watchdog;
    state_.fault = other->fault;
    state_.fault_part = other->fault_part;
    std::ranges::copy(other->velocity, state_.velocity);
    if (!p_.integral.on) return;
    std::ranges::copy(other->force, state_.force);
    host_.control = &unused_;
    runtime::UpdateSteadyState(&p_.machine, &p_.integral, &state_, &host_);
  }

  const runtime::controller_state* state() const override { return &state_; }
  std::optional<Mode> mode() const override {
    return p_.swing_up.on ? std::optional(static_cast<Mode>(state_.mode))
                          : std::nullopt;
  }

  std::string fault() const override {
    return DescribeFault(law_->system().info(), state_.fault,
                         state_.fault_part);
  }

 private:
  bool Step(double seconds, const Vector& q, const Vector& v,
            Control& control) {
    host_.control = &control;
    const int code =
        runtime::Step(&p_, &state_, &now_, seconds, p_.machine.target, q.data(),
                      v.data(), u_.data());
    has_value_ = code == runtime::kOk || code == runtime::kFault;
    Report(u_, code == runtime::kOk, control);
    return *has_value_;
  }

  // Where the law acts it was evaluated last, so `control` holds its energy.
  void Report(const Vector& u, bool steers, Control& control) const {
    control.u = u;
    if (steers && now_.law_acts) return;
    control.shaped_energy = kNaN;
    control.dissipation = control.unmatched_squared = 0;
  }

  std::shared_ptr<const RuntimeLaw> law_;
  const runtime::Parameters& p_;
  std::unique_ptr<Controller> local_;
  Dynamics dynamics_;
  std::optional<Replanner> replanner_;
  runtime::Host host_;
  runtime::controller_state state_;
  runtime::Sample now_;
  // These two are from the last step, if there was one since Reset.
  std::optional<bool> has_value_;
  Vector u_;
  Control unused_;
};

}  // namespace

RuntimeLaw::RuntimeLaw(std::shared_ptr<const Law> local,
                       const runtime::Parameters& parameters,
                       std::shared_ptr<const TrajectoryLibrary> library,
                       std::shared_ptr<const ReplanProblem> replan_problem,
                       double input_period)
    : local_(std::move(local)),
      parameters_(parameters),
      simulated_(parameters),
      library_(std::move(library)),
      replan_problem_(std::move(replan_problem)),
      period_(runtime::HasMemory(&parameters) ? input_period : 0),
      has_stages_(!Stages().empty()) {
  // A simulated reading wraps only where the scenario says so, and the loop
  // chooses the target's turn.
  runtime::AngleParameters& angles = simulated_.angles;
  for (int i = 0; i < parameters.machine.joints; ++i) {
    angles.any_turn[i] = angles.watched[i] = 0;
    if (!angles.declared[i]) angles.centered[i] = angles.followed[i] = 0;
  }
}

// The observer's error does not depend on the motion, so the law's poles stay.
std::vector<double> RuntimeLaw::added_poles() const {
  if (!parameters_.integral.on) return {};
  std::vector<double> poles(target().size(),
                            -1 / parameters_.integral.time_constant);
  return poles;
}

std::unique_ptr<Controller> RuntimeLaw::MakeController() const {
  const auto self =
      std::static_pointer_cast<const RuntimeLaw>(shared_from_this());
  if (!has_stages_) return std::make_unique<StatelessController>(self);
  return std::make_unique<RuntimeController>(self, parameters_);
}

std::unique_ptr<Controller> RuntimeLaw::MakeSimulatedController() const {
  if (!has_stages_) return local_->MakeController();
  return std::make_unique<RuntimeController>(
      std::static_pointer_cast<const RuntimeLaw>(shared_from_this()),
      simulated_);
}

std::vector<const char*> RuntimeLaw::Stages() const {
  std::vector<const char*> stages;
#define NAME_STAGE(type, name, list, words) \
  if (parameters_.name.on) stages.push_back(words);
  STAGES(NAME_STAGE)
  return stages;
}

Vector RuntimeLaw::OnTargetsTurn(const Vector& q) const {
  Vector moved = q;
  for (int i = 0; i < q.size(); ++i)
    moved[i] -= runtime::CenterTurns(&parameters_.angles, i, q[i]);
  runtime::MoveToTargetsTurn(&parameters_.machine, &parameters_.angles,
                             moved.data(), moved.data());
  return moved;
}

runtime::Machine DescribeMachine(const System& system,
                                 const Linearization& model,
                                 const NaturalScale& scale,
                                 const Limits& limits) {
  runtime::Machine machine{};
  machine.joints = system.info().joints();
  machine.inputs = system.info().input_count();
  machine.frequency = scale.frequency;
  runtime::Copy(model.target, machine.target);
  runtime::Copy(model.holding_input, machine.holding_input);
  runtime::Copy(model.damping, machine.damping);
  runtime::Copy(scale.position, machine.q_unit);
  runtime::Copy(limits.inputs, machine.lowest_u, machine.highest_u);
  runtime::Copy(limits.joints, machine.lowest_q, machine.highest_q);
  for (int i = 0; i < machine.joints; ++i)
    machine.hinge[i] = system.info().coordinates[i].is_hinge();
  for (const int joint : model.speed_only) machine.speed_only[joint] = 1;
  for (const int hinge : EndlessHinges(system, limits, model.target))
    machine.endless[hinge] = 1;
  return machine;
}

}  // namespace kinshape
