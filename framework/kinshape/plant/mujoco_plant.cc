#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/plant/plant.h"
#include "kinshape/plant/scene_dynamics.h"

namespace kinshape {
namespace {

class MujocoPlant final : public Plant {
 public:
  MujocoPlant(const SceneModel& scene, double timestep, Constraints constraints)
      : dynamics_(scene, constraints) {
    // MuJoCo softens its constraints to suit the time step.
    dynamics_.model()->opt.timestep = timestep;
  }

  double Accelerate(const Vector& q, const Vector& v, const Vector& u,
                    const Vector& force, Vector& acceleration) override {
    dynamics_.Forward(q, v, u, force);
    const mjData* data = dynamics_.data();
    dynamics_.Acceleration(v, acceleration);
    // MuJoCo replaces an input that it finds absurd by zero, and carries on.
    if (data->warning[mjWARN_BADCTRL].number > 0)
      acceleration.setConstant(kNaN);
    return dynamics_.ActuatorForce().dot(v);
  }

  std::string Obstruction() const override {
    return ActiveObstacle(dynamics_.scene(), dynamics_.data());
  }

  std::vector<std::string> Warnings() const override {
    std::vector<std::string> warnings;
    for (int kind = 0; kind < mjNWARNING; ++kind) {
      const mjWarningStat& warning = dynamics_.data()->warning[kind];
      if (warning.number == 0) continue;
      warnings.push_back(fmt::format("MuJoCo warned: {}",
                                     mju_warningText(kind, warning.lastinfo)));
      if (kind == mjWARN_CONTACTFULL || kind == mjWARN_CNSTRFULL)
        warnings.back() +=
            " Some contacts or limits did not act, so raise the scene's <size>";
    }
    return warnings;
  }

 private:
  SceneDynamics dynamics_;
};

// Runs `unreduced`, which is the plant of all of `scene`, and shows only the
// coordinates of the scene's Reduction. The others are its own states.
class ReducedPlant final : public Plant {
 public:
  ReducedPlant(const SceneModel& scene, std::unique_ptr<Plant> unreduced)
      : base_(scene.base()),
        reduction_(*scene.reduction()),
        inputs_(scene.info().input_count()),
        unreduced_(std::move(unreduced)) {}

  std::vector<double> OwnStates(const Vector& q, const Vector& v) override {
    q_ = reduction_.Position(q);
    if (base_.on_floor()) SinkToRest();
    v_ = reduction_.Velocity(q, v);
    std::vector<double> states(q_.data(), q_.data() + reduction_.hidden);
    states.insert(states.end(), v_.data(), v_.data() + reduction_.hidden);
    return states;
  }

  void UseOwnStates(const double* states, double* rates) override {
    states_ = states;
    rates_ = rates;
  }

  double Accelerate(const Vector& q, const Vector& v, const Vector& u,
                    const Vector& force, Vector& acceleration) override {
    const int hidden = reduction_.hidden;
    q_ = reduction_.spread.lazyProduct(q);
    v_ = reduction_.spread.lazyProduct(v);
    std::copy_n(states_, hidden, q_.data());
    std::copy_n(states_ + hidden, hidden, v_.data());
    Vector all(q_.size());
    const double power = unreduced_->Accelerate(
        q_, v_, u, reduction_.gather.transpose().lazyProduct(force), all);
    acceleration = reduction_.gather.lazyProduct(all);
    std::copy_n(v_.data(), hidden, rates_);
    std::copy_n(all.data(), hidden, rates_ + hidden);
    return power;
  }

  std::string Obstruction() const override { return unreduced_->Obstruction(); }
  std::vector<std::string> Warnings() const override {
    return unreduced_->Warnings();
  }

  Footing footing() const override {
    if (!base_.on_floor()) return {};
    // MuJoCo's soft contacts creep, but far slower than this.
    const double slipping = 0.1 * std::sqrt(9.81 * base_.size);
    const double lifted = base_.height + 0.02 * base_.size;
    const double c = std::cos(q_[kYaw]);
    const double s = std::sin(q_[kYaw]);
    const double forward = c * v_[kForward] + s * v_[kLeft];
    const double sideways = c * v_[kLeft] - s * v_[kForward];
    Footing footing;
    const auto judge = [&](const Wheel* wheel, double height, double slip) {
      if (!(height > lifted || std::hypot(slip, sideways) > slipping)) return;
      (height > lifted ? footing.lifts : footing.slips) =
          wheel == nullptr ? "the pivot" : "the wheel '" + wheel->name + "'";
    };
    if (base_.wheels.empty()) judge(nullptr, q_[kUp], forward);
    for (const Wheel& wheel : base_.wheels) {
      judge(
          &wheel, q_[kUp] + wheel.left * std::sin(q_[kRoll]),
          forward - wheel.left * v_[kYaw] -
              wheel.radius * (v_[kPitch] + wheel.sign * v_[wheel.coordinate]));
    }
    return footing;
  }

 private:
  // A soft contact carries the weight only once it is pressed in. A run that
  // began above that depth would begin with a drop.
  void SinkToRest() {
    const Vector zero = Vector::Zero(q_.size());
    Vector acceleration = zero;
    double reach = 0.05 * base_.size;
    for (int halving = 0; halving < 30; ++halving, reach /= 2) {
      unreduced_->Accelerate(q_, zero, Vector::Zero(inputs_), zero,
                             acceleration);
      q_[kUp] += acceleration[kUp] > 0 ? reach : -reach;
    }
  }

  Base base_;
  Reduction reduction_;
  int inputs_;
  std::unique_ptr<Plant> unreduced_;
  const double* states_ = nullptr;
  double* rates_ = nullptr;
  Vector q_;  // These two are the scene's.
  Vector v_;
};

}  // namespace

std::unique_ptr<Plant> MakeMujocoPlant(const SceneModel& scene, double timestep,
                                       Constraints constraints) {
  auto unreduced = std::make_unique<MujocoPlant>(scene, timestep, constraints);
  if (scene.reduction() == nullptr) return unreduced;
  return std::make_unique<ReducedPlant>(scene, std::move(unreduced));
}

}  // namespace kinshape
