#pragma once

#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// Puts each local law of a valid design inside the run-time controller, with
// the stages that the settings ask for, and a swing-up if the design has
// libraries. Runs, trials, tuning and the export all get their controllers from
// here. Numbers that a stage leaves open are chosen for the first target.
ControllerDesign AssembleControllers(const DesignProblem& problem,
                                     ControllerDesign design);

}  // namespace kinshape
