#include "kinshape/control/swing_up/swing_up_law.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "kinshape/control/swing_up/calming_search.h"
#include "kinshape/shaping/checks/checks.h"
#include "kinshape/shaping/poses.h"

namespace kinshape {
namespace {

// Times are in natural units, in which a small swing takes about six.
class SwingUpController final : public Controller {
 public:
  explicit SwingUpController(std::shared_ptr<const SwingUpLaw> law)
      : law_(std::move(law)),
        task_(law_->library->task),
        inner_(law_->inner->MakeController()),
        dynamics_(law_->system()) {}

  bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
    Update(task_.period, q, v);
    control = last_;
    return control.u.allFinite();
  }

  void Update(double seconds, const Vector& q, const Vector& v) override {
    if (!q.allFinite() || !v.allFinite()) {
      last_.u = Vector::Constant(q.size() - 1, kNaN);
      started_ = false;
      return;
    }
    const bool starting = !std::exchange(started_, true);
    if (starting) {
      Enter(Mode::kHolding, q);
      jump_.reset();
    } else {
      clock_ += seconds;
      // A machine that has stopped will come no nearer by itself.
      const bool still = task_.Size(Vector::Zero(v.size()), v) < 0.1;
      waited_ += Natural(seconds) * (still ? 8 : 1);
    }
    if (mode_ != Mode::kSwinging) ChooseStation(q);
    const Vector before = last_.u;
    bool has_value = Demand(0, q, v, last_);
    // Noise must not pass for a fall.
    constexpr double kAveraging = 0.2;
    if (starting) asked_ = last_.u;
    asked_ += std::min(1.0, Natural(seconds) / kAveraging) * (last_.u - asked_);
    // At the start, holding may give way to calming and that to a swing.
    for (int change = 0; change < (starting ? 2 : 1); ++change) {
      const Mode next = Decide(q, v, has_value);
      if (next == mode_) break;
      Enter(next, q);
      has_value = Demand(0, q, v, last_);
      asked_ = task_.Clip(last_.u);
      if (!starting) jump_ = before - asked_;
    }
    Smooth(0, last_);
  }

  bool Peek(double seconds, const Vector& q, const Vector& v,
            Control& control) override {
    Demand(seconds, q, v, control);
    Smooth(seconds, control);
    return control.u.allFinite();
  }

  void Reset() override { started_ = false; }
  std::optional<Mode> mode() const override { return mode_; }

 private:
  double Natural(double seconds) const {
    return seconds * task_.scale.frequency;
  }

  void Enter(Mode mode, const Vector& q) {
    mode_ = mode;
    clock_ = waited_ = last_near_ = 0;
    turns_ = q - task_.target() - task_.Offset(q, task_.target());
  }

  void ChooseStation(const Vector& q) {
    const std::vector<RestEquilibrium>& rests = law_->library->rests;
    const auto nearest = std::ranges::min_element(
        rests, {}, [&](const RestEquilibrium& station) {
          return task_.Offset(q, station.calming.pose()).squaredNorm();
        });
    station_ = nearest == rests.end() ? nullptr : &*nearest;
  }

  // What the present mode asks for, before limits. Returns false if that is the
  // law and it has no value; calming then stands in.
  bool Demand(double seconds, const Vector& q, const Vector& v,
              Control& control) {
    if (mode_ == Mode::kHolding && inner_->Evaluate(q - turns_, v, control) &&
        control.u.allFinite())
      return true;
    if (mode_ == Mode::kSwinging) {
      control.u = station_->tracker->Input(clock_ + seconds, q, v, dynamics_);
    } else if (station_ != nullptr) {
      control.u = station_->calming.Input(q, v, dynamics_.At(q));
    } else {
      control.u = law_->righting.Input(q, v, dynamics_);
    }
    DisownEnergy(control);
    return mode_ != Mode::kHolding;
  }

  static void DisownEnergy(Control& control) {
    control.shaped_energy = kNaN;
    control.dissipation = control.unmatched_squared = 0;
  }

  // Fades out the jump that the last change of mode would have made.
  void Smooth(double seconds, Control& control) const {
    constexpr double kFade = 0.25;
    control.u = task_.Clip(control.u);
    const double left = 1 - Natural(clock_ + seconds) / kFade;
    if (!jump_ || left <= 0) return;
    control.u = task_.Clip(control.u + left * *jump_);
    DisownEnergy(control);
  }

  Mode Decide(const Vector& q, const Vector& v, bool has_value) {
    if (mode_ == Mode::kHolding)
      return has_value && !HasFallen(q, v) ? mode_ : Mode::kCalming;
    const bool caught = law_->region.Holds(task_.Offset(q, task_.target()), v);
    if (mode_ == Mode::kCalming) {
      if (caught || (station_ == nullptr && IsRighted(q, v)))
        return Mode::kHolding;
      return IsReady(q, v) ? Mode::kSwinging : mode_;
    }
    // The first moments are spared, as they shake a stuck machine loose.
    if (Natural(clock_) > 2 && station_->tracker->IsLost(clock_, q))
      return Mode::kCalming;
    // Noise, friction or a wrong model may keep the machine outside the region.
    // It is then handed over at a moment when the law can have what it asks.
    constexpr double kLongestWait = 6;
    const double overtime =
        Natural(clock_ - station_->tracker->motion().duration);
    return overtime >= 0 &&
                   (caught || overtime >= kLongestWait || IsAffordable(q, v))
               ? Mode::kHolding
               : mode_;
  }

  // What the law would ask for if it took over now.
  bool AskLaw(const Vector& q, const Vector& v, Control& control) {
    return inner_->Evaluate(task_.target() + task_.Offset(q, task_.target()), v,
                            control);
  }

  bool IsAffordable(const Vector& q, const Vector& v) {
    Control control;
    return AskLaw(q, v, control) && IsWithin(task_.bounds, control.u);
  }

  // Whether the law asks for far more than it can have.
  bool IsOverdrawn() const {
    constexpr double kOverdraft = 4;
    for (int i = 0; i < asked_.size(); ++i) {
      const double holding = task_.model.holding_input[i];
      const double asked = asked_[i] - holding;
      const Interval& limit = task_.limits.inputs[i];
      if (std::abs(asked) > kViolentInput * task_.scale.input[i] ||
          asked > kOverdraft * (limit.upper - holding) ||
          asked < kOverdraft * (limit.lower - holding))
        return true;
    }
    return false;
  }

  bool IsRighted(const Vector& q, const Vector& v) {
    Control control;
    return law_->righting.IsUpright(q, v) && AskLaw(q, v, control);
  }

  bool HasFallen(const Vector& q, const Vector& v) {
    if (station_ == nullptr)
      return IsOverdrawn() && !law_->righting.IsUpright(q, v);
    if (task_.DistanceToTarget(q, v) < 1) last_near_ = clock_;
    if (IsOverdrawn() || clock_ - last_near_ > law_->patience) return true;
    if (!law_->topples) return false;
    // Calming brakes before a joint limit, which the law knows nothing of.
    const Vector soon = q + v * (0.7 / task_.scale.frequency);
    const Calming& calming = station_->calming;
    return !IsWithin(task_.limits.joints, soon) ||
           calming.Height(q, dynamics_.At(q)) < calming.climb() / 2;
  }

  // Friction, noise or a wrong model may keep the machine outside the entry, so
  // after a while that widens.
  bool IsReady(const Vector& q, const Vector& v) const {
    constexpr double kDoublingTime = 15;
    if (station_ == nullptr || !station_->tracker) return false;
    const double widening =
        std::exp2(std::max(0.0, waited_ - kCalmingTime) / kDoublingTime);
    return task_.Size(task_.Offset(q, station_->calming.pose()), v) <
           widening * station_->entry;
  }

  std::shared_ptr<const SwingUpLaw> law_;
  const SwingTask& task_;
  std::unique_ptr<Controller> inner_;
  Dynamics dynamics_;

  bool started_ = false;
  Mode mode_ = Mode::kHolding;
  double clock_ = 0;                             // Seconds in this mode.
  Vector turns_ = Vector::Zero(task_.joints());  // Taken off q for the law.
  const RestEquilibrium* station_ = nullptr;
  std::optional<Vector> jump_;
  double waited_ = 0;     // In this mode, with stillness counting for more.
  double last_near_ = 0;  // By `clock_`.
  Vector asked_;          // The recent mean of what the mode asks for.
  Control last_;
};

}  // namespace

SwingUpLaw::SwingUpLaw(std::shared_ptr<const Law> law,
                       std::shared_ptr<const TrajectoryLibrary> known)
    : inner(std::move(law)),
      library(std::move(known)),
      region(library->task, *inner),
      righting(library->task, *inner),
      topples(StanceAt(inner->system(), inner->target()) == Stance::kBalanced),
      patience(-12 / ClosedLoopPoles(*inner)[0].real()) {}

std::unique_ptr<Controller> SwingUpLaw::MakeController() const {
  return std::make_unique<SwingUpController>(
      std::static_pointer_cast<const SwingUpLaw>(shared_from_this()));
}

std::shared_ptr<const Law> AddSwingUp(
    std::shared_ptr<const Law> law,
    std::shared_ptr<const TrajectoryLibrary> library) {
  return std::make_shared<SwingUpLaw>(std::move(law), std::move(library));
}

}  // namespace kinshape
