#include "kinshape/control/rig/rig_law.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kinshape/control/rig/estimator.h"
#include "kinshape/control/turns.h"
#include "kinshape/shaping/linear_algebra.h"

namespace kinshape {
namespace {

// The model's view of the time after a call.
struct Forecast {
  Vector q;
  Vector v;
  Matrix inertia;
  Vector damping;  // With friction.
  Vector force;    // M times the acceleration.
  // Nothing if the law had no value, so that the input is not known.
  std::optional<Mode> mode;
};

class RigController final : public Controller {
 public:
  explicit RigController(std::shared_ptr<const RigLaw> law)
      : law_(std::move(law)),
        rig_(law_->rig),
        inner_(law_->inner->MakeController()),
        dynamics_(law_->system()),
        damping_(Damping(law_->system().info())) {
    if (rig_.bandwidth)
      estimator_.emplace(law_->system().info().joints(), *rig_.bandwidth);
    if (rig_.time_constant)
      integral_.emplace(*law_, *law_->steady_state, *rig_.time_constant);
  }

  bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
    if (law_->period() == 0) return Command(0, q, v, control);
    Update(law_->period(), q, v);
    control = last_;
    return has_value_;
  }

  void Update(double seconds, const Vector& q, const Vector& v) override {
    if (law_->period() == 0) return;
    started_ = true;
    if (!q.allFinite() || (!estimator_ && !v.allFinite())) {
      ForgetMotion();
      return;
    }
    if (forecast_ && seconds > 0) Observe(seconds, q, v);
    const Vector& velocity = estimator_ ? estimator_->velocity() : v;
    inner_->Update(seconds, q, velocity);
    has_value_ = Command(0, q, velocity, last_);
    if (rig_.remembers()) Foresee(q, velocity);
  }

  bool Peek(double seconds, const Vector& q, const Vector& v,
            Control& control) override {
    if (!estimator_ || !started_) return Command(seconds, q, v, control);
    // Here a velocity serves only to tell Hd.
    if (v.size() != q.size() || !inner_->Peek(seconds, q, v, control)) {
      control.shaped_energy = kNaN;
      control.dissipation = control.unmatched_squared = 0;
    }
    control.u = last_.u;
    return has_value_;
  }

  void Reset() override {
    started_ = false;
    ForgetMotion();
    if (integral_) integral_->Reset();
  }

  void TakeOver(const Controller& earlier) override {
    const auto* other = dynamic_cast<const RigController*>(&earlier);
    if (other == nullptr) return;
    forecast_ = other->forecast_;
    if (estimator_ && other->estimator_)
      estimator_->TakeOver(*other->estimator_);
    if (integral_ && other->integral_) integral_->TakeOver(*other->integral_);
  }

  std::optional<Mode> mode() const override { return inner_->mode(); }

 private:
  void ForgetMotion() {
    has_value_ = false;
    forecast_.reset();
    inner_->Reset();
    if (estimator_) estimator_->Reset();
  }

  bool Command(double seconds, const Vector& q, const Vector& v,
               Control& control) {
    if (!inner_->Peek(seconds, q, v, control)) return false;
    if (integral_) control.u += integral_->offset();
    if (const auto& friction = rig_.friction) {
      const Vector damping =
          friction->viscous + friction->share * friction->DryDamping(v);
      control.u +=
          dynamics_.At(q).Split(damping.cwiseProduct(v)).head(q.size() - 1);
    }
    control.u = Clipped(law_->limits.inputs, control.u);
    return control.u.allFinite();
  }

  void Foresee(const Vector& q, const Vector& v) {
    Vector friction = Vector::Zero(q.size());
    if (rig_.friction)
      friction = rig_.friction->viscous + rig_.friction->DryDamping(v);
    const Vector u = has_value_ ? last_.u : Vector::Zero(q.size() - 1);
    const Vector force =
        dynamics_.At(q).NetForce(v, u) - friction.cwiseProduct(v);
    forecast_ = {q,     v, dynamics_.terms().inertia, damping_ + friction,
                 force, {}};
    if (has_value_) forecast_->mode = mode().value_or(Mode::kHolding);
    if (!force.allFinite()) ForgetMotion();
  }

  void Observe(double seconds, const Vector& q, const Vector& v) {
    // An implicit step, which no friction is too stiff for.
    Matrix inertia = forecast_->inertia;
    inertia.diagonal() += seconds * forecast_->damping;
    if (estimator_) {
      estimator_->Update(seconds, ShortWay(q - forecast_->q, law_->wrapping),
                         Times(InvertPositive(inertia), forecast_->force));
    }
    if (!integral_ || !forecast_->mode) return;
    const Vector acceleration =
        ((estimator_ ? estimator_->velocity() : v) - forecast_->v) / seconds;
    integral_->Learn(seconds, Times(inertia, acceleration) - forecast_->force,
                     *forecast_->mode);
  }

  std::shared_ptr<const RigLaw> law_;
  const Rig& rig_;
  std::unique_ptr<Controller> inner_;
  Dynamics dynamics_;
  Vector damping_;

  std::optional<VelocityEstimator> estimator_;
  std::optional<IntegralAction> integral_;
  std::optional<Forecast> forecast_;
  bool started_ = false;
  bool has_value_ = false;
  Control last_;
};

}  // namespace

RigLaw::RigLaw(std::shared_ptr<const Law> law, Rig added, Limits ranges,
               double input_period)
    : inner(std::move(law)),
      rig(std::move(added)),
      limits(std::move(ranges)),
      held_for(input_period),
      wrapping(EndlessHinges(inner->system(), {}, inner->target())) {
  if (rig.time_constant) steady_state.emplace(*inner);
}

// The observer's error does not depend on the motion, so the law keeps its own.
std::vector<double> RigLaw::added_poles() const {
  if (!rig.time_constant) return {};
  std::vector<double> poles(target().size(), -1 / *rig.time_constant);
  return poles;
}

std::unique_ptr<Controller> RigLaw::MakeController() const {
  return std::make_unique<RigController>(
      std::static_pointer_cast<const RigLaw>(shared_from_this()));
}

}  // namespace kinshape
