#pragma once

#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// A repertoire for each target, from the scenario's plans where they suit. The
// design has no laws, and its scenario holds the plans.
Design PlanSwingUps(const DesignProblem& problem);

// Wraps each law of a valid design in a swing-up.
Design WithSwingUp(const DesignProblem& problem, Design design);

}  // namespace kinshape
