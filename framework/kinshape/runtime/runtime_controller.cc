// The controllers of a RuntimeLaw, which call the run-time controller's C.
#include <deque>
#include <utility>

#include "kinshape/model/turns.h"
#include "kinshape/planning/replan/replanner.h"
#include "kinshape/runtime/messages.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/runtime/schedule.h"

namespace kinshape {
namespace {

// The workspace for one design of a schedule.
struct DesignWorkspace {
  DesignWorkspace(const RuntimeLaw& law, bool simulated)
      : law(law),
        parameters(law.parameters(simulated)),
        local(law.local().MakeController()) {
    if (law.replan_problem() != nullptr)
      replanner.emplace(*law.replan_problem());
  }

  const RuntimeLaw& law;
  const runtime::Parameters& parameters;
  std::unique_ptr<Controller> local;
  std::optional<Replanner> replanner;
};

class RuntimeController final : public Controller, private DesignHost {
 public:
  RuntimeController(std::shared_ptr<const RuntimeLaw> law, bool simulated)
      : law_(std::move(law)),
        dynamics_(law_->system()),
        host_{dynamics_},
        plain_(!simulated && law_->Stages().empty()),
        u_(Vector::Zero(runtime::MotorsOf(&law_->parameters()))) {
    now_.host = &host_;
    host_.schedule = law_->schedule();
    host_.designs = this;
    designs_.emplace_back(*law_, simulated);
    if (law_->schedule() != nullptr) {
      for (const auto& later : schedule().later_designs)
        designs_.emplace_back(*later, simulated);
    }
    Reset();
  }

  bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
    if (IsBare()) return EvaluateBare(q, v, control);
    if (Remembers()) return Step(law_->input_period(), q, v, control);
    NoteCall();
    return Peek(0, q, v, control);
  }

  void Update(double seconds, const Vector& q, const Vector& v) override {
    if (Remembers()) {
      Step(seconds, q, v, unused_);
    } else {
      NoteCall();
    }
  }

  bool Peek(double seconds, const Vector& q, const Vector& v,
            Control& control) override {
    if (IsBare()) return EvaluateBare(q, v, control);
    host_.control = &control;
    Vector u(u_.size());
    const bool has_v = v.size() == q.size();
    // With estimated velocities, drives, zeros or a fault, the input is that of
    // the last step, and `v` serves only to give Hd.
    const bool held = (p_->estimator.on || p_->drives.on || p_->start_up.on ||
                       state_.fault != 0) &&
                      has_value_.has_value();
    const bool steers =
        (has_v || !held) && !(held && state_.idle) &&
        runtime::Measure(p_, &state_, seconds, 0, q.data(),
                         has_v ? v.data() : state_.velocity,
                         &now_) == runtime::kOk &&
        runtime::Steer(p_, &state_, &now_, seconds, 0, u.data());
    const bool valid =
        held ? *has_value_
             : steers && runtime::Compensate(p_, &state_, &now_, u.data());
    if (valid && !held && p_->drives.on) u = InputFor(law_->system(), q, v, u);
    if (valid && !held && p_->sharing.on)
      runtime::Share(p_->machine.inputs, &p_->sharing, Vector(u).data(),
                     u.data());
    if (valid && !held && p_->dead_zone.on)
      runtime::SkipDeadZone(runtime::MotorsOf(p_), &p_->dead_zone, u.data());
    Report(held ? u_ : u, steers, control);
    return valid;
  }

  void Reset() override {
    state_ = {};
    has_value_.reset();
    runtime::Reset(&Use(0), &state_);
  }

  void Resume() override {
    const runtime::controller_state before = state_;
    Reset();
    TakeReference(before);
    state_.reference.joined = 0;
    TakeZeros(before);
  }

  std::string SetTarget(const Vector& q) override {
    const SystemInfo& info = law_->system().info();
    const int code = q.size() == info.joints()
                         ? runtime::SetTarget(p_, &state_, &host_, q.data())
                         : runtime::kBadMeasurement;
    return code == runtime::kOk ? "" : ExplainRefusedTarget(info, *p_, code, q);
  }

  std::optional<Reference> reference() const override {
    if (state_.reference.active == 0) return std::nullopt;
    using At = Eigen::Map<const Vector>;
    return Reference{At(state_.reference.goal, p_->machine.joints),
                     At(state_.target, p_->machine.joints),
                     state_.reference.moving != 0};
  }

  void TakeOver(const Controller& earlier) override {
    const runtime::controller_state* other = earlier.state();
    if (other == nullptr || plain_) return;
    TakeReference(*other);
    TakeZeros(*other);
    runtime::ResetIntegral(&p_->machine, &state_);
    state_.prediction = other->prediction;
    state_.estimator = other->estimator;
    state_.drives = other->drives;
    state_.watchdog = other->watchdog;
    state_.fault = other->fault;
    state_.fault_part = other->fault_part;
    std::ranges::copy(other->velocity, state_.velocity);
    if (!p_->integral.on) return;
    std::ranges::copy(other->force, state_.force);
    host_.control = &unused_;
    runtime::UpdateSteadyState(&p_->machine, &p_->integral, &state_, &host_);
  }

  const runtime::controller_state* state() const override {
    return plain_ ? nullptr : &state_;
  }
  const Equations* equations() const override {
    return IsBare() ? host_.law->equations() : nullptr;
  }
  std::optional<Mode> mode() const override {
    return p_->swing_up.on ? std::optional(static_cast<Mode>(state_.mode))
                           : std::nullopt;
  }

  std::string fault() const override {
    return DescribeFault(law_->system().info(), p_->sharing.on != 0,
                         state_.fault, state_.fault_part);
  }

 private:
  // A first target that is set before any call starts from the machine's place.
  void NoteCall() { state_.angles.started = 1; }

  // A law with no stage and no live target needs only its angles on the right
  // turn. Its input is left unclipped.
  bool IsBare() const { return plain_ && state_.reference.active == 0; }
  bool EvaluateBare(const Vector& q, const Vector& v, Control& control) {
    NoteCall();
    for (int i = 0; i < q.size(); ++i) {
      if (std::abs(q[i] - p_->angles.center[i]) >= kFullTurn / 2 &&
          p_->machine.hinge[i])
        return host_.law->Evaluate(law_->OnTargetsTurn(q), v, control);
    }
    return host_.law->Evaluate(q, v, control);
  }

  bool Remembers() const {
    return law_->period() > 0 || state_.reference.active != 0;
  }

  const Schedule& schedule() const { return *law_->schedule(); }

  const runtime::Parameters& Use(int design) override {
    DesignWorkspace& workspace = designs_[design];
    host_.law = workspace.local.get();
    host_.library = workspace.law.library();
    host_.replanner = workspace.replanner ? &*workspace.replanner : nullptr;
    return *(p_ = &workspace.parameters);
  }

  void TakeZeros(const runtime::controller_state& other) {
    if (!p_->start_up.on) return;
    state_.idle = other.idle;
    state_.start_up = other.start_up;
  }

  // A reference is dropped if it is for another equilibrium than this law's.
  void TakeReference(const runtime::controller_state& other) {
    if (p_->schedule.on && other.schedule.started &&
        other.schedule.design < std::ssize(designs_) &&
        other.schedule.move < std::ssize(schedule().moves)) {
      state_.schedule = other.schedule;
      Use(other.schedule.design);
    }
    for (int i = 0; i < p_->machine.joints; ++i) {
      if (!p_->live_target.cyclic[i] &&
          other.reference.goal[i] != p_->machine.target[i])
        return;
    }
    if (other.reference.active == 0) return;
    state_.reference = other.reference;
    std::ranges::copy(other.target, state_.target);
  }

  bool Step(double seconds, const Vector& q, const Vector& v,
            Control& control) {
    host_.control = &control;
    const int code = runtime::Step(p_, &state_, &now_, seconds, q.data(),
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
  std::deque<DesignWorkspace> designs_;
  const runtime::Parameters* p_ = nullptr;  // Those of the design that acts.
  Dynamics dynamics_;
  runtime::Host host_;
  bool plain_;
  runtime::controller_state state_;
  runtime::Instant now_;
  // These two are from the last step, if there was one since Reset.
  std::optional<bool> has_value_;
  Vector u_;
  Control unused_;
};

std::shared_ptr<const RuntimeLaw> Shared(const RuntimeLaw& law) {
  return std::static_pointer_cast<const RuntimeLaw>(law.shared_from_this());
}

}  // namespace

std::unique_ptr<Controller> RuntimeLaw::MakeController() const {
  return std::make_unique<RuntimeController>(Shared(*this), false);
}

std::unique_ptr<Controller> RuntimeLaw::MakeSimulatedController() const {
  return Stages().empty() ? local_->MakeController()
                          : MakeSteerableController();
}

std::unique_ptr<Controller> RuntimeLaw::MakeSteerableController() const {
  return std::make_unique<RuntimeController>(Shared(*this), true);
}

}  // namespace kinshape
