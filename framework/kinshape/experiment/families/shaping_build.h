// From a scenario's numbers or formulas to its shaping law.
#pragma once

#include <optional>

#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// The law for the first target, with only the cheap checks.
ControllerDesign BuildShapingLaw(const DesignProblem& problem);

// The scenario's numbers, with those that its solver settles by itself: its Md
// at the target, and the Kp that its Vd amounts to there. Nothing if Md is not
// positive.
std::optional<DesignParameters> ParametersInEffect(
    const DesignProblem& problem);

// The reverse: without the numbers that a solver with this answer does not
// take.
DesignParameters ParametersToWrite(DesignParameters parameters,
                                   const Answer& answer);

}  // namespace kinshape
