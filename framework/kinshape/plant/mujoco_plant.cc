#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/plant/plant.h"
#include "kinshape/plant/scene_dynamics.h"
#include "kinshape/support/names.h"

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
        wheels_(scene.couplings().wheels),
        names_(NamesOf(scene.info().coordinates)),
        inputs_(scene.info().input_count()),
        unreduced_(std::move(unreduced)) {}

  std::vector<double> OwnStates(const Vector& q, const Vector& v) override {
    q_ = reduction_.Position(q);
    if (base_.on_floor()) SinkToRest(kUp, base_.size);
    if (Eigen::Index up = 0; !wheels_.empty()) {
      const Eigen::VectorXd& lift = wheels_[0].height.ratios;
      lift.cwiseAbs().maxCoeff(&up);
      SinkToRest(static_cast<int>(up), std::abs(wheels_[0].travel));
    }
    v_ = reduction_.Velocity(q, v);
    std::vector<double> states;
    for (const int i : reduction_.hidden)
      states.insert(states.end(), {q_[i], v_[i]});
    return states;
  }

  void UseOwnStates(const double* states, double* rates) override {
    states_ = states;
    rates_ = rates;
  }

  void Unreduce(const double* states, Vector& q, Vector& v) const override {
    q = Vector(reduction_.spread.lazyProduct(q));
    v = Vector(reduction_.spread.lazyProduct(v));
    for (const int i : reduction_.hidden) {
      q[i] = *states++;
      v[i] = *states++;
    }
  }

  double Accelerate(const Vector& q, const Vector& v, const Vector& u,
                    const Vector& force, Vector& acceleration) override {
    Unreduce(states_, q_ = q, v_ = v);
    Vector all(q_.size());
    const double power = unreduced_->Accelerate(
        q_, v_, u, reduction_.gather.transpose().lazyProduct(force), all);
    acceleration = reduction_.gather.lazyProduct(all);
    for (double* rate = rates_; const int i : reduction_.hidden) {
      *rate++ = v_[i];
      *rate++ = all[i];
    }
    return power;
  }

  std::string Obstruction() const override { return unreduced_->Obstruction(); }
  std::vector<std::string> Warnings() const override {
    return unreduced_->Warnings();
  }

  Footing footing() const override {
    Footing footing;
    const auto judge = [&](const std::string& wheel, double size, double lift,
                           double slip) {
      // MuJoCo's soft contacts creep, but far slower than this.
      const bool slips = std::abs(slip) > 0.1 * std::sqrt(9.81 * size);
      const bool lifts = lift > 0.02 * size;
      if (slips || lifts)
        (lifts ? footing.lifts : footing.slips) =
            wheel.empty() ? "the pivot" : "the wheel '" + wheel + "'";
    };
    for (const PlanarWheel& wheel : wheels_)
      judge(names_[wheel.coordinate], std::abs(wheel.travel),
            wheel.height.ratios.dot(q_) - wheel.height.level,
            wheel.slip.ratios.dot(v_));
    if (!base_.on_floor()) return footing;
    const double c = std::cos(q_[kYaw]);
    const double s = std::sin(q_[kYaw]);
    const double forward = c * v_[kForward] + s * v_[kLeft];
    const double sideways = c * v_[kLeft] - s * v_[kForward];
    const double lift = q_[kUp] - base_.height;
    if (base_.wheels.empty())
      judge("", base_.size, lift, std::hypot(forward, sideways));
    for (const Wheel& wheel : base_.wheels) {
      const double rim =
          wheel.radius * (v_[kPitch] + wheel.sign * v_[wheel.coordinate]);
      judge(wheel.name, base_.size, lift + wheel.left * std::sin(q_[kRoll]),
            std::hypot(forward - wheel.left * v_[kYaw] - rim, sideways));
    }
    return footing;
  }

 private:
  // A soft contact carries the weight only once it is pressed in. A run that
  // began above that depth would begin with a drop.
  void SinkToRest(int up, double size) {
    const Vector zero = Vector::Zero(q_.size());
    Vector acceleration = zero;
    double reach = 0.05 * size;
    for (int halving = 0; halving < 30; ++halving, reach /= 2) {
      unreduced_->Accelerate(q_, zero, Vector::Zero(inputs_), zero,
                             acceleration);
      q_[up] += acceleration[up] > 0 ? reach : -reach;
    }
  }

  Base base_;
  Reduction reduction_;
  std::vector<PlanarWheel> wheels_;
  std::vector<std::string> names_;  // Of the scene's joints.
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
