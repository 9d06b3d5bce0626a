// From a brief to its laws. Designing stops at the first finding that fails.
#pragma once

#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// All the steps: the targets, the open numbers, the laws and their checks.
Design MakeDesign(const DesignProblem& problem);

// The laws of a scenario that leaves nothing open, with only the cheap checks
// and no swing-up.
Design BuildLaws(const DesignProblem& problem);

}  // namespace kinshape
