// The forces of a compiled model besides those of its inputs and constraints.
#pragma once

#include <string>

#include "kinshape/plant/mujoco_api.h"

namespace kinshape {

// Rewrites the model into one canonical form with the same dynamics. Disabled
// forces become zero, and an actuator's damping and armature move to its joint.
// Throws InputError for physics that no System can describe.
void NormaliseForces(mjModel* model);

// Names a force of the model that M, V, G and linear joint damping do not
// cover, with the remedy. Returns "" if there is none. The air around a free
// body does not count, since a design may leave it out.
std::string UnmodelledForce(const mjModel* model);

bool HasDryFriction(const mjModel* model);

bool HasFluid(const mjModel* model);

// The coordinate of the hinge or slide that an actuator acts on directly, or
// -1.
int ActuatorJoint(const mjModel* model, int actuator);

}  // namespace kinshape
