// The checks of a shaping design. Those that take a law only evaluate it, so
// they apply to every solver, whatever its method.
#pragma once

#include <vector>

#include "kinshape/model/feedback.h"
#include "kinshape/sdk/finding.h"
#include "kinshape/shaping/design/design_parameters.h"
#include "kinshape/shaping/law/shaping_law.h"

namespace kinshape {

// The relative error up to which an equation counts as solved.
inline constexpr double kMatched = 1e-7;
// The end of the warning about a larger one that is accepted.
inline constexpr const char* kRoundingExplains =
    "the rounding of the constants explains that; give them with more digits "
    "to "
    "be rid of it";

Finding CheckPositiveMd(const DesignParameters& parameters, int k);
Finding CheckProposition1(const Linearization& model,
                          const DesignParameters& parameters,
                          const Answer& answer = {});
// `rounding` is the relative error that rounded constants explain. Here it
// applies to the slope of a typed Vd.
Finding CheckHessian(const ShapingLaw& law, double rounding = 0);
// The gradient of Vd at the target, over the size of its Hessian there.
Vector SlopeAtTarget(const ShapingLaw& law);

// Checks the residuals of both matching equations, and the solver's gradients
// against differences of its values, at samples within `extent`. A
// residual under `rounding` is only a warning. With no free joint there is
// nothing to match, and only the last row is returned.
std::vector<Finding> CheckMatching(const ShapingLaw& law,
                                   const std::vector<Interval>& extent,
                                   double rounding = 0);

// Checks only the kinetic equation, near the target. It is for a whole Md from
// which no law could be made.
Finding CheckKineticEquation(const Problem& problem, const Solution& solution);

}  // namespace kinshape
