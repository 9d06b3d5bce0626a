#include <fmt/format.h>

#include "kinshape/plant/base/reduced_plant.h"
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

}  // namespace

std::unique_ptr<Plant> MakeMujocoPlant(const SceneModel& scene, double timestep,
                                       Constraints constraints) {
  auto whole = std::make_unique<MujocoPlant>(scene, timestep, constraints);
  if (scene.reduction() == nullptr) return whole;
  return MakeReducedPlant(scene, std::move(whole));
}

}  // namespace kinshape
