#include "kinshape/model/ideal_loop.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <type_traits>

#include "kinshape/math/adaptive_integrator.h"
#include "kinshape/model/dynamics.h"
#include "kinshape/model/turns.h"
#include "kinshape/support/cancellation.h"

namespace kinshape {
namespace {

// The state is q - target and v, each in its unit.
template <int N>
class SizedIdealLoop final : public IdealLoop {
 public:
  using State = std::conditional_t<N == kAny, std::vector<double>,
                                   std::array<double, N == kAny ? 1 : 2 * N>>;

  SizedIdealLoop(const System& plant, const Law& law, const Limits& limits,
                 const RunRules& rules)
      : plant_(plant),
        limits_(limits),
        rules_(rules),
        target_(law.target()),
        controller_(law.local().MakeController()),
        borrowed_(&plant == &law.system() ? controller_->equations() : nullptr),
        terms_(plant.info()),
        damping_(Damping(plant.info())),
        per_band_(rules.unit.cwiseQuotient(rules.band)),
        per_speed_unit_((rules.frequency * rules.unit).cwiseInverse()),
        q_(target_),
        v_(Vector::Zero(target_.size())) {
    for (const int joint : SpeedOnlyJoints(plant.info())) per_band_[joint] = 0;
    holding_ = controller_->Evaluate(q_, v_, control_)
                   ? control_.u
                   : Vector::Zero(plant.info().input_count());
    u_ = holding_;
    has_floors_ = OutputMargins(plant, q_, v_, u_).size() > 0;
  }

  RunOutcome Run(const Vector& q, const Vector& v,
                 const Observer& observer) override {
    ThrowIfCancelled();
    State state{};
    if constexpr (N == kAny) state.resize(2 * q.size());
    for (int i = 0; i < joints(); ++i) {
      state[i] = (q[i] - target_[i]) / rules_.unit[i];
      state[joints() + i] = v[i] * per_speed_unit_[i];
    }
    State rate = state;
    State middle = state;
    ClearFault();
    Differentiate(state, rate);
    const double highest_energy = rules_.energy_rise * control_.shaped_energy;
    const Vector fallen = (q - target_).cwiseAbs().array() + kFullTurn;
    // A loop that needs shorter steps than this is too stiff for a real rig.
    const double smallest_step =
        0.01 * std::sqrt(rules_.tolerance) / rules_.frequency;
    AdaptiveIntegrator<State> integrator(
        rules_.tolerance, 0.05 / rules_.frequency, smallest_step);
    RunOutcome outcome;
    double squared_error = SquaredError(state);
    double wanted = observer ? 0 : kInfinity;
    for (int step = 0; !has_fault(); ++step) {
      const double from = outcome.end_time = integrator.reached();
      outcome.peak_demand = std::max(outcome.peak_demand, Demand());
      outcome.end = Judge(state, highest_energy, fallen);
      if (outcome.end != RunEnd::kUndecided || step == rules_.most_steps ||
          from == rules_.duration ||
          !integrator.Step(*this, state, rate, rules_.duration))
        break;
      const double to = integrator.reached();
      while (wanted <= to) {
        integrator.Interpolate(wanted, middle);
        Unpack(middle);
        wanted = observer(wanted, q_, v_);
      }
      if (TurnsOutsideLimit(integrator, from, state, middle))
        fault_ = RunEnd::kMetLimit;
      // Simpson's rule needs the middle of the step.
      integrator.Interpolate((from + to) / 2, middle);
      const bool outside = IsOutsideBand(state) || IsOutsideBand(middle);
      integrator.Interpolate(to, state);
      rate = integrator.final_rate();
      Unpack(state);
      const auto bounded = [](double square) { return square / (1 + square); };
      const double first = bounded(squared_error);
      squared_error = SquaredError(state);
      outcome.time_off_target +=
          (to - from) / 6 *
          (first + 4 * bounded(SquaredError(middle)) + bounded(squared_error));
      if (outside) outcome.settling_time = to;
    }
    if (has_fault()) outcome.end = fault_;
    return outcome;
  }

  // The integrator calls these three.
  bool has_fault() const { return fault_ != RunEnd::kUndecided; }
  void ClearFault() { fault_ = RunEnd::kUndecided; }
  void Differentiate(const State& state, State& rate) {
    if (has_fault()) return;
    Unpack(state);
    if (!controller_->Evaluate(q_, v_, control_)) {
      fault_ = RunEnd::kLeftDomain;
      return;
    }
    for (int i = 0; i < u_.size(); ++i)
      u_[i] = std::clamp(control_.u[i], limits_.inputs[i].lower,
                         limits_.inputs[i].upper);
    if (!limits_.drives.empty()) u_ = limits_.WithinDrives(plant_, q_, v_, u_);
    const Sized<N> acceleration = Accelerate();
    for (int i = 0; i < joints(); ++i) {
      rate[i] = rules_.frequency * state[joints() + i];
      rate[joints() + i] = acceleration[i] * per_speed_unit_[i];
    }
    if (!std::isfinite(Dot(acceleration, acceleration))) fault_ = RunEnd::kFell;
  }

 private:
  static constexpr int kM = kInputsOf<N>;

  int joints() const { return N == kAny ? static_cast<int>(q_.size()) : N; }

  void Unpack(const State& state) {
    for (int i = 0; i < joints(); ++i) {
      q_[i] = target_[i] + rules_.unit[i] * state[i];
      v_[i] = rules_.frequency * rules_.unit[i] * state[joints() + i];
    }
  }

  // A law that has worked out the equations of this machine lends them.
  Sized<N> Accelerate() {
    const View<N> v(v_);
    if (borrowed_ == nullptr) {
      plant_.Evaluate(q_, terms_);
      return ForwardDynamics<N, kM>(terms_, v, View<kM>(u_), damping_)
          .acceleration();
    }
    return View<N, N>(borrowed_->inertia_inverse) *
           (View<N, kM>(borrowed_->terms->input_matrix) * View<kM>(u_) -
            View<N>(borrowed_->bias) - EntryByEntry(View<N>(damping_), v));
  }

  double SquaredError(const State& state) const {
    double sum = 0;
    for (int i = 0; i < joints(); ++i)
      sum += state[i] * per_band_[i] * state[i] * per_band_[i];
    return sum;
  }

  bool IsOutsideBand(const State& state) const {
    for (int i = 0; i < joints(); ++i) {
      if (std::abs(state[i]) * per_band_[i] > 1) return true;
    }
    return false;
  }

  // Under a clipped input the steps are long, and a joint may leave its range
  // and return within one. `start` is the state at `from`.
  bool TurnsOutsideLimit(const AdaptiveIntegrator<State>& integrator,
                         double from, const State& start,
                         State& scratch) const {
    for (int i = 0; i < joints(); ++i) {
      const double before = start[joints() + i];
      const double after = integrator.final_rate()[i] / rules_.frequency;
      if (before * after >= 0) continue;
      const Interval& range = limits_.joints[i];
      if (std::isinf(before > 0 ? range.upper : range.lower)) continue;
      integrator.Interpolate(
          std::lerp(from, integrator.reached(), before / (before - after)),
          scratch);
      if (RoomAround(range, target_[i] + rules_.unit[i] * scratch[i]) < 0)
        return true;
    }
    return false;
  }

  double Demand() const {
    double share = 0;
    for (int i = 0; i < u_.size(); ++i) {
      const Interval& range = limits_.inputs[i];
      const double change = control_.u[i] - holding_[i];
      share = std::max(
          share,
          change / ((change > 0 ? range.upper : range.lower) - holding_[i]));
    }
    return share;
  }

  RunEnd Judge(const State& state, double highest_energy,
               const Vector& fallen) const {
    if (!IsWithin(limits_.joints, q_) || !IsWithin(limits_.speeds, v_) ||
        (has_floors_ && OutputMargins(plant_, q_, v_, u_).minCoeff() < 0))
      return RunEnd::kMetLimit;
    if (highest_energy > 0 && control_.shaped_energy > highest_energy)
      return RunEnd::kFell;
    double size = SquaredError(state);
    for (int i = 0; i < joints(); ++i) {
      if (std::abs(q_[i] - target_[i]) > fallen[i] && plant_.info().IsFree(i) &&
          plant_.info().coordinates[i].is_hinge())
        return RunEnd::kFell;
      const double speed = v_[i] / (rules_.frequency * rules_.band[i]);
      size += speed * speed;
    }
    return size < rules_.converged_share * rules_.converged_share
               ? RunEnd::kConverged
               : RunEnd::kUndecided;
  }

  const System& plant_;
  const Limits& limits_;
  const RunRules& rules_;
  Vector target_;
  std::unique_ptr<Controller> controller_;
  const Equations* borrowed_;
  Terms terms_;
  Vector damping_;
  Vector per_band_;  // It is zero for a position that does not matter.
  Vector per_speed_unit_;
  Vector holding_;
  bool has_floors_ = false;  // Whether an output has a minimum.
  Control control_;
  Vector q_;
  Vector v_;
  Vector u_;
  RunEnd fault_ = RunEnd::kUndecided;
};

}  // namespace

std::unique_ptr<IdealLoop> MakeIdealLoop(const System& plant, const Law& law,
                                         const Limits& limits,
                                         const RunRules& rules) {
  return MakeSized<IdealLoop, SizedIdealLoop>(FixedSize(plant.info()), plant,
                                              law, limits, rules);
}

}  // namespace kinshape
