#include "kinshape/plant/scene_dynamics.h"

#include <algorithm>

#include "kinshape/plant/motors.h"

namespace kinshape {

SceneDynamics::SceneDynamics(const SceneModel& scene)
    : n_(scene.info().joints()),
      inputs_(scene.info().input_count()),
      model_(mj_copyModel(nullptr, scene.model()), mj_deleteModel),
      data_(MakeData(model_.get())),
      driven_joints_(scene.driven_joints()),
      forward_pass_(model_.get()) {
  model_->opt.integrator = mjINT_RK4;
  model_->opt.enableflags &= ~mjENBL_ENERGY;
  RemoveForceLimits(model_.get());
}

void SceneDynamics::Keep(Constraints constraints) {
  if (!constraints.limits) model_->opt.disableflags |= mjDSBL_LIMIT;
  if (!constraints.contacts) model_->opt.disableflags |= mjDSBL_CONTACT;
}

void SceneDynamics::FindConstraints(const Vector& q) {
  Joints(data_->qpos) = q;
  mj_fwdPosition(model_.get(), data_.get());
}

void SceneDynamics::Forward(const Vector& q, const Vector& v, const Vector& u,
                            const Vector& force) {
  for (int i = 0; i < n_; ++i) {
    data_->qpos[i] = q[i];
    data_->qvel[i] = v[i];
    data_->qfrc_applied[i] = force[i];
  }
  if (driven_joints_.empty()) {
    std::copy_n(u.data(), inputs_, data_->ctrl);
  } else {
    u_ = u;
    for (int i = 0; i < inputs_; ++i)
      data_->qfrc_applied[driven_joints_[i]] += u[i];
  }
  forward_pass_.Run(data_.get());
}

Vector SceneDynamics::ActuatorForce() const {
  Vector force = Joints(data_->qfrc_actuator);
  for (int i = 0; i < std::ssize(driven_joints_); ++i)
    force[driven_joints_[i]] += u_[i];
  return force;
}

Vector SceneDynamics::Bias() const {
  return Joints(data_->qfrc_bias) - Joints(data_->qfrc_passive);
}

Matrix SceneDynamics::Inertia() const {
  Matrix inertia(n_, n_);
  for (int j = 0; j < n_; ++j) {
    const Vector unit = Vector::Unit(n_, j);
    mj_mulM(model_.get(), data_.get(), inertia.col(j).data(), unit.data());
  }
  return inertia;
}

// Through the forces, since actuator_moment is dense in some versions only.
Matrix SceneDynamics::InputMatrix(const Vector& q) {
  Matrix input_matrix(n_, inputs_);
  for (int j = 0; j < inputs_; ++j) {
    Forward(q, Vector::Zero(n_), Vector::Unit(inputs_, j), Vector::Zero(n_));
    input_matrix.col(j) = ActuatorForce();
  }
  return input_matrix;
}

}  // namespace kinshape
