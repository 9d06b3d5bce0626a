// From a design problem to its laws. Designing stops at the first finding that
// fails.
#pragma once

#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// Takes all the steps: the targets, the open parameters, the laws, their
// checks, the swing-up, and the controllers round the laws.
ControllerDesign MakeDesign(const DesignProblem& problem);

// Builds the local laws of a problem that leaves nothing open, with only the
// cheap checks.
ControllerDesign BuildLaws(const DesignProblem& problem);

}  // namespace kinshape
