#include "kinshape/loop/closed_loop.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/control/turns.h"
#include "kinshape/host/guards.h"
#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

constexpr double kAbsurd = 1e8;  // For a position or a velocity.

std::unique_ptr<Plant> MakePlant(const RunSetup& setup) {
  const Stepping& stepping = setup.stepping;
  if (stepping.plant == PlantKind::kModel)
    return MakeModelPlant(setup.plant.system, stepping.joint_limits);
  return MakeMujocoPlant(*setup.plant.scene, stepping.timestep,
                         stepping.joint_limits, stepping.contacts);
}

}  // namespace

ClosedLoop::ClosedLoop(const RunSetup& setup)
    : setup_(setup),
      effects_(setup.effects),
      n_(setup.law->system().info().joints()),
      plant_(MakePlant(setup)),
      controller_(setup.law->MakeController()),
      remembers_(setup.law->period() > 0),
      any_turn_(controller_->mode().has_value()),
      has_friction_(effects_.has_friction()),
      force_(Vector::Zero(n_)),
      with_friction_(n_),
      control_steps_(std::max<std::int64_t>(
          setup.stepping.Steps(setup.stepping.control_period),
          effects_.measured() ? 1 : 0)),
      delay_steps_(setup.stepping.Steps(effects_.delay)),
      random_(effects_.seed),
      held_(Vector::Zero(n_ - 1)),
      q_(n_),
      v_(n_),
      u_(n_ - 1),
      acceleration_(n_) {
  // Until the first command arrives, the actuators give what would hold the
  // target.
  const Law& law = *setup.law;
  if (controller_->Peek(0, law.target(), Vector::Zero(n_), control_))
    held_ = control_.u;
  if (any_turn_)
    endless_ = EndlessHinges(law.system(), setup.limits, law.target());
  SetTurns(law, any_turn_ ? Vector::Zero(n_)
                          : WholeTurns(law.system(), setup.limits,
                                       setup.initial_q, law.target()));
}

void ClosedLoop::SetTurns(const Law& law, const Vector& turns) {
  turns_ = turns;
  turned_ = !turns.isZero(0);
  target_ = turned_ ? Vector(law.target() + turns) : law.target();
  const bool is_model = setup_.plant.system.get() == &law.system();
  equations_ = is_model && !turned_ ? controller_->equations() : nullptr;
}

void ClosedLoop::Remember(double time) {
  controller_->Update(time - std::exchange(updated_at_, time), q_ - turns_, v_);
  for (const int hinge : endless_)
    target_[hinge] += TurnsToFollow(q_[hinge] - target_[hinge]);
}

void ClosedLoop::UpdateMemory(const State& state) {
  if (Unpack(state)) Remember(state.back());
}

// What it remembers is out of date by the time that it is switched on again.
void ClosedLoop::SetEnabled(bool enabled) {
  if (enabled && !enabled_) controller_->Reset();
  enabled_ = enabled;
}

bool ClosedLoop::Consult(const Vector& q, double ahead) {
  if (remembers_) return controller_->Peek(ahead, q - turns_, v_, control_);
  return turned_ ? controller_->Evaluate(q - turns_, v_, control_)
                 : controller_->Evaluate(q, v_, control_);
}

ClosedLoop::State ClosedLoop::InitialState() const {
  State state(setup_.initial_q.begin(), setup_.initial_q.end());
  state.insert(state.end(), setup_.initial_v.begin(), setup_.initial_v.end());
  state.resize(state.size() + kIntegrals);
  if (effects_.lag > 0) state.insert(state.end(), held_.begin(), held_.end());
  if (remembers_) state.push_back(0);
  return state;
}

template <int N>
bool ClosedLoop::Unpack(const State& state) {
  const int n = N == kAny ? n_ : N;
  if (fault_ != Status::kRunning) return false;
  double size = 0;
  for (int i = 0; i < n; ++i) {
    q_[i] = state[i];
    v_[i] = state[n + i];
    size += std::abs(state[i]) + std::abs(state[n + i]);
  }
  if (!(size < kAbsurd)) fault_ = Status::kDiverged;
  return fault_ == Status::kRunning;
}

template <int N>
void ClosedLoop::DifferentiateSized(const State& state, State& rate) {
  const int n = N == kAny ? n_ : N;
  // Evaluated at the true state even when the command is held, for Hd and the
  // dissipation.
  const bool consults =
      Unpack<N>(state) && (setup_.tracks_energy || !sampled());
  const bool in_domain = consults && Consult(q_, state.back() - updated_at_);
  if (consults && !in_domain) {
    if (enabled_) fault_ = Status::kLeftDomain;
    control_.shaped_energy = kNaN;
    control_.dissipation = control_.unmatched_squared = 0;
  }
  if (fault_ != Status::kRunning) {
    std::fill(rate.begin(), rate.end(), 0);
    return;
  }
  const std::size_t integrals = std::size_t{2} * n;
  const std::size_t lagged = integrals + kIntegrals;
  const Vector& command = sampled() ? held_ : control_.u;
  double squared_input = 0;
  saturated_ = false;
  for (int i = 0; i < n - 1; ++i) {
    const Interval& range = setup_.limits.inputs[i];
    u_[i] = enabled_ ? std::clamp(command[i], range.lower, range.upper) : 0;
    saturated_ = saturated_ ||
                 (enabled_ && (u_[i] == range.lower || u_[i] == range.upper));
    if (effects_.lag > 0) {
      rate[lagged + i] = (u_[i] - state[lagged + i]) / effects_.lag;
      u_[i] = state[lagged + i];
    }
    squared_input += u_[i] * u_[i];
  }
  for (int i = 0; has_friction_ && i < n; ++i) {
    with_friction_[i] = force_[i] - effects_.viscous_friction[i] * v_[i] -
                        effects_.coulomb_friction[i] *
                            std::tanh(v_[i] / effects_.friction_velocity);
  }
  if (in_domain && equations_ != nullptr) plant_->Borrow(equations_);
  const double power = plant_->Accelerate(
      q_, v_, u_, has_friction_ ? with_friction_ : force_, acceleration_);
  double squared_error = 0;
  double total = squared_input;
  for (int i = 0; i < n; ++i) {
    rate[i] = v_[i];
    rate[n + i] = acceleration_[i];
    total += acceleration_[i];
    squared_error += (q_[i] - target_[i]) * (q_[i] - target_[i]);
  }
  rate[integrals] = control_.dissipation;
  rate[integrals + 1] = squared_error;
  rate[integrals + 2] = squared_input;
  rate[integrals + 3] = power;
  if (remembers_) rate.back() = 1;
  if (!std::isfinite(total)) fault_ = Status::kDiverged;
}

[[gnu::flatten]] void ClosedLoop::Differentiate(const State& state,
                                                State& rate) {
  if (n_ == 2) return DifferentiateSized<2>(state, rate);
  if (n_ == 3) return DifferentiateSized<3>(state, rate);
  DifferentiateSized<kAny>(state, rate);
}

void ClosedLoop::Describe(const State& state, Sample& sample,
                          Observation& observation) const {
  sample.q = q_;
  sample.v = v_;
  sample.u = u_;
  sample.target = target_;
  sample.shaped_energy = control_.shaped_energy;
  if (any_turn_) sample.mode = mode();
  const double* integrals = &state[std::size_t{2} * n_];
  observation.integrals = {integrals[0], integrals[1], integrals[2],
                           integrals[3]};
  observation.unmatched_squared = control_.unmatched_squared;
  observation.saturated = saturated_;
}

void ClosedLoop::Degrade(Vector& values, const Vector& noise,
                         const Vector& resolution) {
  for (int i = 0; i < n_; ++i) {
    if (noise[i] > 0) values[i] += noise[i] * random_.Normal();
    if (resolution[i] > 0)
      values[i] = resolution[i] * std::round(values[i] / resolution[i]);
  }
}

void ClosedLoop::UpdateHeldCommand(std::int64_t step, const State& state) {
  if (step % control_steps_ == 0 && Unpack(state)) {
    Degrade(q_, effects_.position_noise, effects_.position_resolution);
    Degrade(v_, effects_.velocity_noise, effects_.velocity_resolution);
    if (remembers_) Remember(state.back());
    if (Consult(q_)) {
      in_transit_.emplace_back(step + delay_steps_, control_.u);
    } else if (enabled_) {
      fault_ = Status::kLeftDomain;
    }
  }
  if (!in_transit_.empty() && in_transit_.front().first <= step) {
    held_ = in_transit_.front().second;
    in_transit_.pop_front();
  }
}

// The input grows without bound at the edge of the domain, which is never quite
// reached.
void ClosedLoop::NoteStall() {
  if (fault_ != Status::kRunning) return;
  fault_ = Status::kDiverged;
  for (int i = 0; i < 2 * n_; ++i) {
    if (!Consult(q_ + (i < n_ ? 0.1 : -0.1) * Vector::Unit(n_, i % n_)))
      fault_ = Status::kLeftDomain;
  }
}

std::pair<Status, std::string> ClosedLoop::ExplainFault() const {
  if (q_.norm() < kAbsurd) {
    if (const std::string fault = ModelFault(setup_.law->system(), q_);
        !fault.empty()) {
      return {Status::kDiverged,
              fmt::format("system plugin '{}': {}", setup_.system_name, fault)};
    }
  }
  if (fault_ == Status::kLeftDomain) {
    return {
        fault_,
        fmt::format("the state left the domain of the controller, at q = "
                    "{}{}, or set controller.swing_up: true",
                    ShortList(Span(q_), 4),
                    saturated_ ? ", with an input at its limit; start nearer "
                                 "the target or raise that limit"
                               : "; start nearer the target, lower the time "
                                 "step or change the design")};
  }
  return {fault_,
          "the simulation diverged: the state or the input grew without bound; "
          "lower simulation.timestep or the gains"};
}

std::optional<double> ClosedLoop::SetLaw(const Law& law, const State& state) {
  std::unique_ptr<Controller> controller = law.MakeController();
  Control before;
  Control after;
  // The state has a clock only if the first law had a memory.
  if (!Unpack(state) || (law.period() > 0 && !remembers_)) return std::nullopt;
  if (any_turn_) {
    const double energy = Consult(q_) ? control_.shaped_energy : kNaN;
    controller->TakeOver(*controller_);
    controller_ = std::move(controller);
    SetTurns(law, turns_);
    Remember(state.back());
    return Consult(q_) ? control_.shaped_energy - energy : kNaN;
  }
  const Vector turns = turns_ + WholeTurns(law.system(), setup_.limits, q_,
                                           law.target() + turns_);
  if (!controller->Peek(0, q_ - turns, v_, after) && enabled_)
    return std::nullopt;
  const double jump = controller_->Peek(0, q_ - turns_, v_, before)
                          ? after.shaped_energy - before.shaped_energy
                          : 0;
  controller->TakeOver(*controller_);
  controller_ = std::move(controller);
  SetTurns(law, turns);
  return jump;
}

}  // namespace kinshape
