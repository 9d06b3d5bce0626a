#pragma once

#include "kinshape/plant/forward_pass.h"
#include "kinshape/plant/mujoco_api.h"
#include "kinshape/plant/obstacles.h"
#include "kinshape/plant/scene_model.h"

namespace kinshape {

// MuJoCo's own dynamics of a scene, on a private copy of the model. Inputs are
// not clipped: the simulation does that for both plants.
class SceneDynamics {
 public:
  explicit SceneDynamics(const SceneModel& scene);

  mjModel* model() { return model_.get(); }
  const mjData* data() const { return data_.get(); }

  // Turns off the others.
  void Keep(Constraints constraints);
  // Only as much of a forward pass as lists the active constraints.
  void FindConstraints(const Vector& q);

  // The forward pass that mj_step makes at each Runge-Kutta stage.
  void Forward(const Vector& q, const Vector& v, const Vector& u,
               const Vector& force);

  // These three describe the last Forward.
  Vector ActuatorForce() const;
  Vector Bias() const;  // With springs and dampers.
  Matrix Inertia() const;

  Matrix InputMatrix(const Vector& q);

 private:
  Eigen::Map<Eigen::VectorXd> Joints(mjtNum* array) const {
    return {array, n_};
  }

  int n_;
  int inputs_;
  ModelPointer model_;
  DataPointer data_;
  std::vector<int> driven_joints_;
  ForwardPass forward_pass_;
  Vector u_;
};

}  // namespace kinshape
