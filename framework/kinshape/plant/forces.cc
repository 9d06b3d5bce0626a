#include "kinshape/plant/forces.h"

#include <utility>

#include <fmt/format.h>

namespace kinshape {
namespace {

void Clear(std::initializer_list<std::span<mjtNum>> arrays) {
  for (const std::span<mjtNum> array : arrays) std::ranges::fill(array, 0);
}

void ClearDisabled(mjModel* model, const NewerFields& newer) {
  const bool springs_act = IsEnabled(model, kDisableSprings);
  const bool dampers_act = IsEnabled(model, kDisableDampers);
  if (!springs_act) {
    Clear({std::span(model->jnt_stiffness, model->njnt),
           std::span(model->tendon_stiffness, model->ntendon),
           newer.jnt_stiffnesspoly, newer.tendon_stiffnesspoly});
  }
  if (!dampers_act) {
    Clear({std::span(model->dof_damping, model->nv),
           std::span(model->tendon_damping, model->ntendon),
           newer.dof_dampingpoly, newer.tendon_dampingpoly,
           newer.actuator_damping, newer.actuator_dampingpoly});
  }
  // Disabling both springs and dampers turns off every passive force.
  if (!springs_act && !dampers_act) {
    Clear({newer.body_gravcomp});
    model->opt.density = model->opt.viscosity = 0;
  }
}

void MoveToJoints(const mjModel* model, std::span<mjtNum> of_actuators,
                  mjtNum* of_joints) {
  for (int i = 0; i < std::ssize(of_actuators); ++i) {
    const int joint = ActuatorJoint(model, i);
    if (joint < 0) continue;
    const double gear = Row<6>(model->actuator_gear, i)[0];
    of_joints[joint] += gear * gear * std::exchange(of_actuators[i], 0);
  }
}

// Gravity compensation gives the same force through an actuator as passively,
// unless the joint has a force limit.
void MakeGravityCompensationPassive(const mjModel* model,
                                    const NewerFields& newer) {
  for (int j = 0; j < std::ssize(newer.jnt_actgravcomp); ++j) {
    if (newer.jnt_actgravcomp[j] && newer.jnt_actfrclimited[j] &&
        !AllZero(newer.body_gravcomp)) {
      throw InputError(fmt::format(
          "{} has both actuatorgravcomp and actuatorfrcrange, so the limit of "
          "its input would change with the pose; remove one of them",
          Label(model, mjOBJ_JOINT, j)));
    }
    newer.jnt_actgravcomp[j] = {};
  }
}

void RefuseOtherPhysics(const NewerFields& newer) {
  if (newer.has_flex || newer.has_plugin) {
    throw InputError(fmt::format(
        "it has a {}, and only rigid bodies under MuJoCo's own forces are "
        "supported; remove it",
        newer.has_flex ? "flex" : "MuJoCo plugin"));
  }
  if (!AllZero(newer.jnt_springyield) || !AllZero(newer.tendon_springyield)) {
    throw InputError(
        "a spring has springyield, and the method does not cover plastic "
        "deformation; remove it");
  }
}

// Names an unsupported transmission. Returns "" if the actuator's column of G
// is constant, or turns with a link.
std::string OddTransmission(const mjModel* model, int actuator) {
  const int* targets = Row<2>(model->actuator_trnid, actuator);
  switch (model->actuator_trntype[actuator]) {
    case mjTRN_JOINT:
    case mjTRN_JOINTINPARENT:
      return ActuatorJoint(model, actuator) < 0 ? "the free joint" : "";
    case mjTRN_SITE:
      return targets[1] >= 0 ? "a refsite" : "";
    case mjTRN_TENDON:
      return model->wrap_type[model->tendon_adr[targets[0]]] == mjWRAP_JOINT
                 ? ""
                 : "a spatial tendon";
    case mjTRN_SLIDERCRANK:
      return "a slider-crank";
    default:
      return "adhesion";
  }
}

}  // namespace

int ActuatorJoint(const mjModel* model, int actuator) {
  const int type = model->actuator_trntype[actuator];
  const int joint = Row<2>(model->actuator_trnid, actuator)[0];
  return (type == mjTRN_JOINT || type == mjTRN_JOINTINPARENT) &&
                 model->jnt_type[joint] != mjJNT_FREE
             ? model->jnt_dofadr[joint]
             : -1;
}

bool HasFluid(const mjModel* model) {
  return model->opt.density != 0 || model->opt.viscosity != 0;
}

void NormaliseForces(mjModel* model) {
  const NewerFields newer(model);
  ClearDisabled(model, newer);
  // A motor's back-EMF may be added to the damping, which must then act.
  model->opt.disableflags &= ~kDisableDampers;
  RefuseOtherPhysics(newer);
  MoveToJoints(model, newer.actuator_damping, model->dof_damping);
  MoveToJoints(model, newer.actuator_armature, model->dof_armature);
  MakeGravityCompensationPassive(model, newer);
  KeepAwake(model);
}

std::string UnmodelledForce(const mjModel* model) {
  const NewerFields newer(model);
  const std::string or_plugin = ", or state the machine in a system plugin";
  if (HasFluid(model) && model->nq == model->nv)
    return "the method does not cover a fluid, so remove density and viscosity "
           "from the scene's <option>";
  if (!AllZero(newer.dof_dampingpoly) || !AllZero(newer.tendon_dampingpoly) ||
      !AllZero(newer.actuator_dampingpoly))
    return "the scene has nonlinear damping; keep the first number of damping";
  if (!AllZero(newer.jnt_stiffnesspoly))
    return "the scene has a nonlinear spring; keep the first number of "
           "stiffness" +
           or_plugin;
  if (!AllZero(model->tendon_stiffness, model->ntendon) ||
      !AllZero(model->tendon_damping, model->ntendon) ||
      !AllZero(newer.tendon_stiffnesspoly) || !AllZero(newer.actuator_damping))
    return "the scene has a spring or damper on a tendon; move it to a joint" +
           or_plugin;
  if (!AllZero(newer.tendon_armature) || !AllZero(newer.actuator_armature))
    return "the scene has armature on a tendon; move it to a joint" + or_plugin;
  for (int i = 0; i < model->nu; ++i) {
    if (const std::string odd = OddTransmission(model, i); !odd.empty())
      return fmt::format(
          "{} acts through {}; put it on a joint, a site or a fixed tendon{}",
          Label(model, mjOBJ_ACTUATOR, i), odd, or_plugin);
  }
  return "";
}

bool HasDryFriction(const mjModel* model) {
  return IsEnabled(model, mjDSBL_CONSTRAINT | mjDSBL_FRICTIONLOSS) &&
         !(AllZero(model->dof_frictionloss, model->nv) &&
           AllZero(model->tendon_frictionloss, model->ntendon));
}

}  // namespace kinshape
