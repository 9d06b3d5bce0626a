// Integral action, estimated velocities and compensated friction, from a
// scenario's keys.
#pragma once

#include "kinshape/control/rig/friction.h"
#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// Of a scenario with controller.friction.
Friction KnownFriction(const DesignProblem& problem);

// Wraps each law of a valid design in what its scenario asks for, and fills in
// the numbers that are left out. They suit the first target.
Design WithRig(const DesignProblem& problem, Design design);

// Of a design that WithRig has made.
std::vector<Finding> CheckRig(const Design& design);

}  // namespace kinshape
