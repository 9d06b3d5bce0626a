// From a scenario's numbers or formulas to its shaping law.
#pragma once

#include <optional>

#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// The law for the first target, with only the cheap checks.
ControllerDesign BuildShapingLaw(const DesignProblem& problem);

// Adds to the scenario's parameters those that its solver implies: Md at the
// target, and the Kp that Vd amounts to there. Returns nullopt unless Md > 0.
std::optional<DesignParameters> ParametersInEffect(
    const DesignProblem& problem);

// Removes the parameters that a solver with this answer does not take.
DesignParameters ParametersToWrite(DesignParameters parameters,
                                   const Answer& answer);

}  // namespace kinshape
