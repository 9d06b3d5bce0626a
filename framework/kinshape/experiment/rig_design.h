// The design of integral action, the velocity estimator and the compensation of
// friction.
#pragma once

#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// The scenario's controller.friction, with all its parts filled in.
FrictionChoice KnownFriction(const DesignProblem& problem);

// The scenario's choices, with the numbers that are left out chosen for `law`.
RigChoice CompleteRig(const DesignProblem& problem, const Law& law);

// `problem` has all those numbers.
std::vector<Finding> CheckRig(const DesignProblem& problem, const Law& law);

}  // namespace kinshape
