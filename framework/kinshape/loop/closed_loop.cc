#include "kinshape/loop/closed_loop.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/host/guards.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/limits.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

constexpr double kAbsurd = 1e8;  // A larger position or velocity has diverged.

std::unique_ptr<Plant> MakePlant(const RunSetup& setup) {
  const Stepping& stepping = setup.stepping;
  if (stepping.plant == PlantKind::kModel)
    return MakeModelPlant(setup.plant.WithMotors(), stepping.joint_limits);
  return MakeMujocoPlant(*setup.plant.scene, stepping.timestep,
                         {stepping.joint_limits, stepping.contacts});
}

}  // namespace

ClosedLoop::ClosedLoop(const RunSetup& setup)
    : setup_(setup),
      n_(setup.law->system().info().joints()),
      inputs_(setup.motors().input_count()),
      control_steps_(std::max<std::int64_t>(
          setup.stepping.Steps(setup.stepping.control_period),
          setup.effects.measured() ? 1 : 0)),
      jitter_steps_(setup.stepping.Steps(setup.stepping.jitter)),
      jitter_(setup.effects.seed, 1),
      sensors_(setup),
      controller_(setup),
      actuators_(setup, controller_.HoldingInput()),
      plant_(MakePlant(setup)),
      plant_start_(plant_->OwnStates(setup.initial_q, setup.initial_v)),
      yields_(setup.model.yields() && !plant_start_.empty()),
      has_friction_(setup.effects.has_friction()),
      force_(Vector::Zero(n_)),
      counts_(Vector::Ones(n_)),
      q_(n_),
      v_(n_) {
  for (const int joint : SpeedOnlyJoints(setup.law->system().info()))
    counts_[joint] = 0;
}

void ClosedLoop::UpdateMemory(const State& state) {
  if (!Unpack(state)) return;
  if (yields_) LeaveOutStretch(state);
  controller_.FollowTurns(q_);
  controller_.Update(state.back(), q_, v_);
}

// The controller's memory is out of date by the time that it is on again.
void ClosedLoop::SetEnabled(bool enabled) {
  if (enabled && !actuators_.enabled()) controller_.Resume();
  actuators_.SetEnabled(enabled);
}

ClosedLoop::State ClosedLoop::InitialState() const {
  State state(setup_.initial_q.begin(), setup_.initial_q.end());
  state.insert(state.end(), setup_.initial_v.begin(), setup_.initial_v.end());
  state.resize(state.size() + kIntegrals);
  actuators_.AppendInitialState(state);
  state.insert(state.end(), plant_start_.begin(), plant_start_.end());
  if (remembers()) state.push_back(0);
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

[[gnu::noinline]] void ClosedLoop::LeaveOutStretch(const State& state) {
  Vector position = q_;
  Vector velocity = v_;
  plant_->Unreduce(state.data() + PlantOffset(state), position, velocity);
  setup_.model.ReadRigid(position, velocity, q_, v_);
}

template <int N, int M>
void ClosedLoop::DifferentiateSized(const State& state, State& rate) {
  const int n = N == kAny ? n_ : N;
  const int m = M == kAny ? inputs_ : M;
  Control& control = controller_.control();
  // The law is evaluated at the true state even when the command is held, to
  // give Hd and the dissipation.
  const bool consults =
      Unpack<N>(state) && (setup_.tracks_energy || !sampled());
  if (consults && yields_) LeaveOutStretch(state);
  const bool in_domain = consults && controller_.Consult(state.back(), q_, v_);
  if (consults && yields_) Unpack(state);
  if (consults && !in_domain) {
    if (actuators_.enabled()) fault_ = Status::kLeftDomain;
    control.shaped_energy = kNaN;
    control.dissipation = control.unmatched_squared = 0;
  }
  if (fault_ != Status::kRunning) {
    std::fill(rate.begin(), rate.end(), 0);
    return;
  }
  const std::size_t integrals = std::size_t{2} * n;
  const std::size_t lagged = integrals + kIntegrals;
  const Vector& u =
      actuators_.Apply(m, sampled() ? actuators_.held() : control.u, q_, v_,
                       state.data() + lagged, rate.data() + lagged);
  const Effects& effects = setup_.effects;
  Vector with_friction(n);
  for (int i = 0; has_friction_ && i < n; ++i) {
    with_friction[i] = force_[i] - effects.viscous_friction[i] * v_[i] -
                       effects.coulomb_friction[i] *
                           std::tanh(v_[i] / effects.friction_velocity);
  }
  if (in_domain && controller_.equations() != nullptr)
    plant_->Borrow(controller_.equations());
  if (!plant_start_.empty()) {
    const std::size_t own = PlantOffset(state);
    plant_->UseOwnStates(state.data() + own, rate.data() + own);
  }
  Vector acceleration(n);
  const double power = plant_->Accelerate(
      q_, v_, u, has_friction_ ? with_friction : force_, acceleration);
  double squared_input = 0;
  for (int i = 0; i < m; ++i)
    squared_input += actuators_.u()[i] * actuators_.u()[i];
  double squared_error = 0;
  double total = squared_input;
  for (int i = 0; i < n; ++i) {
    const double error = counts_[i] * (q_[i] - controller_.target()[i]);
    rate[i] = v_[i];
    rate[n + i] = acceleration[i];
    total += acceleration[i];
    squared_error += error * error;
  }
  rate[integrals] = control.dissipation;
  rate[integrals + 1] = squared_error;
  rate[integrals + 2] = squared_input;
  rate[integrals + 3] = power;
  if (remembers()) rate.back() = 1;
  if (!std::isfinite(total)) fault_ = Status::kDiverged;
}

[[gnu::flatten]] void ClosedLoop::Differentiate(const State& state,
                                                State& rate) {
  if (n_ == 2 && inputs_ == 1) return DifferentiateSized<2, 1>(state, rate);
  if (n_ == 3 && inputs_ == 2) return DifferentiateSized<3, 2>(state, rate);
  DifferentiateSized<kAny, kAny>(state, rate);
}

void ClosedLoop::DescribeTarget(Sample& sample) const {
  sample.target = controller_.target();
  for (int i = 0; i < n_; ++i) {
    if (counts_[i] == 0) sample.target[i] = sample.q[i];
  }
}

void ClosedLoop::Describe(const State& state, Sample& sample,
                          Observation& observation) const {
  sample.q = q_;
  sample.v = v_;
  sample.u = actuators_.u();
  sample.effort = actuators_.effort();
  DescribeTarget(sample);
  sample.shaped_energy = controller_.control().shaped_energy;
  sample.mode = mode();
  const double* integrals = &state[std::size_t{2} * n_];
  observation.integrals = {integrals[0], integrals[1], integrals[2],
                           integrals[3]};
  observation.unmatched_squared = controller_.control().unmatched_squared;
  observation.moving = controller_.moving();
  observation.saturated = actuators_.saturated();
}

void ClosedLoop::UpdateHeldCommand(std::int64_t step, const State& state) {
  if (step >= next_control_ && Unpack(state)) {
    next_control_ = step + control_steps_;
    if (jitter_steps_ > 0) {
      const double reach = static_cast<double>(jitter_steps_) + 0.499;
      next_control_ += std::llround(jitter_.Uniform(-reach, reach));
    }
    if (yields_) LeaveOutStretch(state);
    controller_.FollowTurns(q_);
    sensors_.Measure(setup_.stepping.Time(step), idle(), q_, v_);
    if (remembers()) controller_.Update(state.back(), q_, v_);
    if (controller_.Consult(state.back(), q_, v_)) {
      const Vector& u = controller_.control().u;
      // A limit makes an infinite command finite.
      bad_command_ =
          !u.allFinite() && actuators_.enabled() &&
          (u.hasNaN() || !Clipped(setup_.limits.OfCommands(), u).allFinite());
      if (bad_command_) fault_ = Status::kDiverged;
      actuators_.Send(step, u);
    } else if (actuators_.enabled()) {
      fault_ = Status::kLeftDomain;
    }
  }
  actuators_.Receive(step);
}

// The input grows without bound towards the edge of the domain, so an adaptive
// step stalls just short of it.
void ClosedLoop::NoteStall() {
  if (fault_ != Status::kRunning) return;
  fault_ = Status::kDiverged;
  for (int i = 0; i < 2 * n_; ++i) {
    const Vector near = q_ + (i < n_ ? 0.1 : -0.1) * Vector::Unit(n_, i % n_);
    if (!controller_.Consult(controller_.updated_at(), near, v_))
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
  if (bad_command_) {
    return {fault_,
            fmt::format("the controller returned u = {} for the readings q = "
                        "{} and v = {}; make it return finite numbers",
                        ShortList(Span(controller_.control().u), 4),
                        ShortList(Span(q_), 4), ShortList(Span(v_), 4))};
  }
  if (fault_ == Status::kLeftDomain) {
    return {
        fault_,
        fmt::format(
            "the state left the domain of the controller, "
            "at q = {}{}{}",
            ShortList(Span(q_), 4),
            actuators_.saturated() ? ", with an input at its limit; start "
                                     "nearer the target or raise that limit"
                                   : "; start nearer the target, lower the "
                                     "time step or change the design",
            setup_.plant.stands() ? "" : ", or set controller.swing_up: true")};
  }
  return {fault_,
          "the simulation diverged: the state or the input grew without bound; "
          "lower simulation.timestep or the gains"};
}

std::optional<double> ClosedLoop::SetLaw(const Law& law, const State& state) {
  if (!Unpack(state)) return std::nullopt;
  return controller_.SetLaw(law, state.back(), q_, v_, actuators_.enabled());
}

}  // namespace kinshape
