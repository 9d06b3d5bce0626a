#include "kinshape/plant/scene_dynamics.h"

#include <algorithm>

namespace kinshape {
namespace {

template <class Number, class Count>
bool AllZero(const Number* values, Count count) {
  return std::all_of(values, values + count,
                     [](Number value) { return value == 0; });
}

// No limits, contacts or dry friction, and tendons only as drawings.
bool IsUnconstrained(const mjModel* model) {
  const auto tendons = model->ntendon;
  return AllZero(model->jnt_limited, model->njnt) &&
         AllZero(model->dof_frictionloss, model->nv) && model->npair == 0 &&
         (AllZero(model->geom_contype, model->ngeom) ||
          AllZero(model->geom_conaffinity, model->ngeom)) &&
         AllZero(model->tendon_limited, tendons) &&
         AllZero(model->tendon_frictionloss, tendons) &&
         AllZero(model->tendon_stiffness, tendons) &&
         AllZero(model->tendon_damping, tendons) &&
         std::count(model->actuator_trntype,
                    model->actuator_trntype + model->nu, mjTRN_TENDON) == 0;
}

}  // namespace

SceneDynamics::SceneDynamics(const SceneModel& scene)
    : n_(scene.info().joints()),
      model_(mj_copyModel(nullptr, scene.model()), mj_deleteModel),
      data_(MakeData(model_.get())),
      driven_joints_(scene.driven_joints()),
      unconstrained_(IsUnconstrained(model_.get())) {
  model_->opt.integrator = mjINT_RK4;
  model_->opt.enableflags &= ~mjENBL_ENERGY;
  RemoveForceLimits(model_.get());
}

void SceneDynamics::Forward(const Vector& q, const Vector& v, const Vector& u,
                            const Vector& force) {
  Joints(data_->qpos) = q;
  Joints(data_->qvel) = v;
  Joints(data_->qfrc_applied) = force;
  if (driven_joints_.empty()) {
    Eigen::Map<Eigen::VectorXd>(data_->ctrl, n_ - 1) = u;
  } else {
    u_ = u;
    for (int i = 0; i < n_ - 1; ++i)
      data_->qfrc_applied[driven_joints_[i]] += u[i];
  }
  ForwardDynamics(model_.get(), data_.get(), unconstrained_);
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
  Matrix input_matrix(n_, n_ - 1);
  for (int j = 0; j < n_ - 1; ++j) {
    Forward(q, Vector::Zero(n_), Vector::Unit(n_ - 1, j), Vector::Zero(n_));
    input_matrix.col(j) = ActuatorForce();
  }
  return input_matrix;
}

}  // namespace kinshape
