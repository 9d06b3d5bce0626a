#include "kinshape/plant/scene_dynamics.h"

#include <algorithm>

#include "kinshape/plant/forces.h"
#include "kinshape/plant/motors.h"

namespace kinshape {
namespace {

bool HasTransmission(const mjModel* model, mjtTrn type) {
  return std::count(model->actuator_trntype,
                    model->actuator_trntype + model->nu, type) > 0;
}

// Whether the model has no free joint, equalities, contacts, dry friction or
// fluid, and its tendons are only drawn. Then only a joint limit needs the
// constraint solver.
bool IsSmooth(const mjModel* model) {
  const auto tendons = model->ntendon;
  return model->nq == model->nv && model->neq == 0 &&
         AllZero(model->dof_frictionloss, model->nv) && model->npair == 0 &&
         (AllZero(model->geom_contype, model->ngeom) ||
          AllZero(model->geom_conaffinity, model->ngeom)) &&
         AllZero(model->tendon_limited, tendons) &&
         AllZero(model->tendon_frictionloss, tendons) &&
         UnmodelledForce(model).empty() &&
         !HasTransmission(model, mjTRN_TENDON);
}

}  // namespace

SceneDynamics::SceneDynamics(const SceneModel& scene, Constraints constraints)
    : scene_(scene),
      n_(scene.info().joints()),
      inputs_(scene.info().input_count()),
      model_(mj_copyModel(nullptr, scene.model()), mj_deleteModel),
      data_(MakeData(model_.get())),
      smooth_only_(kForwardStagesAreKnown && IsSmooth(model())),
      has_passive_forces_(!AllZero(model_->jnt_stiffness, model_->njnt) ||
                          !AllZero(model_->dof_damping, model_->nv) ||
                          !AllZero(NewerFields(model()).body_gravcomp)) {
  if (smooth_only_ && AllZero(model_->jnt_limited, model_->njnt)) {
    model_->ngeom = 0;
    if (!HasTransmission(model(), mjTRN_SITE)) model_->nsite = 0;
  }
  for (int i = 0; model_->na > 0 && i < inputs_; ++i)
    activations_.push_back(ActivationOf(model(), i));
  model_->opt.integrator = mjINT_RK4;
  model_->opt.enableflags &= ~mjENBL_ENERGY;
  RemoveForceLimits(model_.get());
  if (!constraints.limits) model_->opt.disableflags |= mjDSBL_LIMIT;
  if (!constraints.contacts) model_->opt.disableflags |= mjDSBL_CONTACT;
  if (!constraints.friction) model_->opt.disableflags |= mjDSBL_FRICTIONLOSS;
  if (!constraints.wind) mju_zero3(model_->opt.wind);
}

void SceneDynamics::FindConstraints(const Vector& q) {
  scene_.WritePosition(q, data_->qpos);
  mj_fwdPosition(model_.get(), data_.get());
}

void SceneDynamics::Forward(const Vector& q, const Vector& v, const Vector& u,
                            const Vector& force) {
  mjtNum* const positions = data_->qpos + model_->nq - n_;
  for (int i = 0; i < n_; ++i) {
    positions[i] = q[i];
    data_->qvel[i] = v[i];
    data_->qfrc_applied[i] = force[i];
  }
  if (scene_.base().has_free_joint()) {
    pose_.emplace(scene_.base(), q.data());
    pose_->WritePosition(data_->qpos);
    pose_->WriteVelocity(v.data(), data_->qvel);
    pose_->WriteForce(force.data(), data_->qfrc_applied);
  }
  if (scene_.driven_joints().empty()) {
    std::copy_n(u.data(), inputs_, data_->ctrl);
    for (int i = 0; i < std::ssize(activations_); ++i) {
      if (activations_[i] >= 0) data_->act[activations_[i]] = u[i];
    }
  } else {
    u_ = scene_.gears().cwiseProduct(u);
    for (int i = 0; i < inputs_; ++i)
      data_->qfrc_applied[scene_.driven_joints()[i]] += u_[i];
  }
  RunForwardPass();
}

bool SceneDynamics::IsAtLimit() const {
  for (int j = 0; j < model_->njnt; ++j) {
    const mjtNum* range = Row<2>(model_->jnt_range, j);
    if (model_->jnt_limited[j] &&
        !(std::min(data_->qpos[j] - range[0], range[1] - data_->qpos[j]) >
          model_->jnt_margin[j]))
      return true;
  }
  return false;
}

void SceneDynamics::RunForwardPass() {
  const mjModel* model = model_.get();
  mjData* data = data_.get();
  if (!smooth_only_ || IsAtLimit()) {
    mj_forwardSkip(model, data, mjSTAGE_NONE, /*skipsensor=*/1);
    return;
  }
  data->nefc = 0;
  mj_kinematics(model, data);
  mj_comPos(model, data);
  mj_transmission(model, data);
  MakeInertia(model, data);
  mj_factorM(model, data);
  mj_comVel(model, data);
  if (has_passive_forces_) mj_passive(model, data);
  mj_rne(model, data, 0, data->qfrc_bias);
  mj_fwdActuation(model, data);
  for (int i = 0; i < n_; ++i) {
    data->qacc[i] = data->qfrc_passive[i] - data->qfrc_bias[i] +
                    data->qfrc_applied[i] + data->qfrc_actuator[i];
  }
  mj_solveM(model, data, data->qacc, data->qacc, 1);
  if (kForwardPassWarmsStart) std::copy_n(data->qacc, n_, data->qacc_warmstart);
}

void SceneDynamics::Acceleration(const Vector& v, Vector& acceleration) const {
  acceleration = Joints(data_->qacc);
  if (pose_)
    pose_->ReadAcceleration(v.data(), data_->qacc, acceleration.data());
}

Vector SceneDynamics::ActuatorForce() const {
  Vector force = Joints(data_->qfrc_actuator);
  if (pose_) pose_->ReadForce(data_->qfrc_actuator, force.data());
  for (int i = 0; i < std::ssize(scene_.driven_joints()); ++i)
    force[scene_.driven_joints()[i]] += u_[i];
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

// G is measured with unit inputs, since the layout of actuator_moment differs
// between versions of MuJoCo.
Matrix SceneDynamics::InputMatrix(const Vector& q) {
  Matrix input_matrix(n_, inputs_);
  for (int j = 0; j < inputs_; ++j) {
    Forward(q, Vector::Zero(n_), Vector::Unit(inputs_, j), Vector::Zero(n_));
    input_matrix.col(j) = ActuatorForce();
  }
  return input_matrix;
}

}  // namespace kinshape
