#pragma once

#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// Adds a trajectory library for each target, and puts its plans in the
// settings. Plans that the settings already have are used where they suit.
ControllerDesign PlanSwingUps(const DesignProblem& problem,
                              ControllerDesign design);

}  // namespace kinshape
