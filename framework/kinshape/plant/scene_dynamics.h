#pragma once

#include "kinshape/plant/mujoco_api.h"
#include "kinshape/plant/obstacles.h"
#include "kinshape/plant/scene_model.h"

namespace kinshape {

// MuJoCo's own dynamics of a scene, on a private copy of the model. Inputs are
// not clipped: the simulation does that for both plants.
class SceneDynamics {
 public:
  // Only `constraints` act. The copy may lose the geoms and sites that exert no
  // force, so it is of no use for drawing.
  explicit SceneDynamics(const SceneModel& scene, Constraints constraints = {});

  const SceneModel& scene() const { return scene_; }
  mjModel* model() { return model_.get(); }
  const mjData* data() const { return data_.get(); }

  // Runs just enough of a forward pass to list the active constraints at `q`.
  void FindConstraints(const Vector& q);

  // The forward pass that mj_step makes at each Runge-Kutta stage.
  void Forward(const Vector& q, const Vector& v, const Vector& u,
               const Vector& force);

  // These describe the last Forward. With a free joint, the last two are in
  // MuJoCo's own coordinates.
  void Acceleration(const Vector& v, Vector& acceleration) const;
  Vector ActuatorForce() const;
  Vector Bias() const;  // Includes springs and dampers.
  Matrix Inertia() const;

  Matrix InputMatrix(const Vector& q);

 private:
  bool IsAtLimit() const;
  // Runs the stages of mj_forward that the accelerations of this model need.
  void RunForwardPass();
  Eigen::Map<Eigen::VectorXd> Joints(mjtNum* array) const {
    return {array, n_};
  }

  SceneModel scene_;
  std::optional<BasePose> pose_;  // Of the free joint, in the last Forward.
  int n_;
  int inputs_;
  ModelPointer model_;
  DataPointer data_;
  std::vector<int> activations_;  // Empty if no actuator has a state.
  bool smooth_only_;
  bool has_passive_forces_;
  Vector u_;
};

}  // namespace kinshape
