#pragma once

#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// Designs what the scenario leaves open, and returns it with no laws yet.
// Without weights it tries the default ones from the scenario's start, and
// moves on to others if that run does not settle inside the limits.
ControllerDesign ChooseOpenParameters(const DesignProblem& problem);

}  // namespace kinshape
