// The general construction, for solver plugins to call.
#pragma once

#include <memory>
#include <string>

#include "kinshape/sdk/solver.h"
#include "kinshape/shaping/curves/flow.h"

namespace kinshape {

enum class Md { kConstant, kVarying };

// Solves the matching equations along the curves of X: from a table where one
// can be made and agrees with direct integration, and directly elsewhere.
// Throws InputError if the problem's formula is not positive near the target.
std::shared_ptr<const Solution> SolveAlongCurves(const Problem& problem, Md md);

// Solves along the curves of any flow. On the section s is the problem's
// formula, or else `schur`. The evaluators fill in only the CurvePoint.
std::shared_ptr<const Solution> SolveAlongFlow(const Problem& problem,
                                               std::unique_ptr<Flow> flow,
                                               double schur);

// Why Md = Md::kVarying cannot be used for `problem`; empty if it can.
std::string ArrowObstacle(const Problem& problem);

}  // namespace kinshape
