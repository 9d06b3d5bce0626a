#include "kinshape/plant/rigid_bodies.h"

#include "kinshape/plant/forces.h"
#include "kinshape/plant/scene_dynamics.h"

namespace kinshape {
namespace {

Vector3 VectorAt(const mjtNum* array, int index) {
  const mjtNum* row = Row<3>(array, index);
  return Triple(row[0], row[1], row[2]);
}

Matrix3 RotationAt(const mjtNum* array, int index) {
  const mjtNum* rows = Row<9>(array, index);
  return Matrix3::From(3, 3, [&](int i, int j) { return rows[3 * i + j]; });
}

// The last joint that moves a body, or -1.
int LinkOf(const mjModel* model, int body) {
  const int weld = model->body_weldid[body];
  return model->body_dofnum[weld] == 0
             ? -1
             : model->body_dofadr[weld] + model->body_dofnum[weld] - 1;
}

}  // namespace

RigidBodies::RigidBodies(const SceneSource& source) {
  const SceneModel scene(source);
  info = scene.info();
  const int n = info.joints();
  links.resize(n);
  if (const std::string force = UnmodelledForce(scene.model()); !force.empty())
    throw InputError("scene", force);
  SceneDynamics mujoco(scene);
  const mjModel* model = mujoco.model();
  const Vector drawn = scene.ReadPosition(model->qpos0);
  reference_input_matrix = mujoco.InputMatrix(drawn);
  const mjData* data = mujoco.data();
  gravity = (IsEnabled(model, mjDSBL_GRAVITY) ? 1 : 0) *
            VectorAt(model->opt.gravity, 0);
  // A free joint is a chain of three slides and three hinges.
  const Base& base = scene.base();
  const int chained = base.has_free_joint() ? kBaseSize : 0;
  const auto anchor = [&](int j) {
    return j < chained ? VectorAt(base.anchor.data(), 0)
                       : VectorAt(data->xanchor, model->dof_jntid[j]);
  };
  for (int j = 0; j < n; ++j) {
    Link& link = links[j];
    link.parent = model->dof_parentid[j];
    link.offset = anchor(j);
    if (link.parent >= 0) link.offset = link.offset - anchor(link.parent);
    link.reference = drawn[j];
    link.armature = model->dof_armature[j];
    if (j < chained) {
      link.hinge = j >= kYaw;
      link.axis = VectorAt(base.axes.data(), link.hinge ? (j - 1) % 3 : j);
      continue;
    }
    const int joint = model->dof_jntid[j];
    link.hinge = model->jnt_type[joint] == mjJNT_HINGE;
    link.axis = VectorAt(data->xaxis, joint);
    link.stiffness = model->jnt_stiffness[joint];
    link.spring_rest = model->qpos_spring[model->jnt_qposadr[joint]];
  }
  const std::span<const mjtNum> lifted = NewerFields(model).body_gravcomp;
  for (int body = 1; body < model->nbody; ++body) {
    const int j = LinkOf(model, body);
    if (j < 0) continue;
    const double mass = model->body_mass[body];
    const Vector3 center = VectorAt(data->xipos, body) - anchor(j);
    const Matrix3 axes = RotationAt(data->ximat, body);
    if (!lifted.empty() && lifted[body] != 0)
      lifts.push_back({j, center, -lifted[body] * mass * gravity});
    links[j].mass += mass;
    links[j].center += mass * center;
    const Vector3 principal = VectorAt(model->body_inertia, body);
    const Matrix3 weighted = Matrix3::From(3, 3, [&](int row, int axis) {
      return axes(row, axis) * principal[axis];
    });
    links[j].inertia +=
        weighted * Transposed(axes) + PointInertia(mass, center);
  }
  for (Link& link : links) {
    if (link.mass > 0) link.center = (1 / link.mass) * link.center;
    link.inertia += PointInertia(-link.mass, link.center);
  }
  for (int input = 0; input < model->nu; ++input) {
    if (model->actuator_trntype[input] != mjTRN_SITE) continue;
    const int site = Row<2>(model->actuator_trnid, input)[0];
    const int j = LinkOf(model, model->site_bodyid[site]);
    if (j < 0) continue;
    const Matrix3 axes = Row<mjNGAIN>(model->actuator_gainprm, input)[0] *
                         RotationAt(data->site_xmat, site);
    const mjtNum* gear = Row<6>(model->actuator_gear, input);
    thrusters.push_back({input, j, VectorAt(data->site_xpos, site) - anchor(j),
                         axes * VectorAt(gear, 0), axes * VectorAt(gear, 1)});
  }
}

}  // namespace kinshape
