// The one place where a scenario becomes a design problem, and so where it is
// decided what a design is told.
#pragma once

#include "kinshape/design/problem.h"
#include "kinshape/scenario/scenario.h"

namespace kinshape {

DesignProblem ProblemOf(const Registry& registry, const Scenario& scenario,
                        const Machine& model, const Limits& limits);

}  // namespace kinshape
