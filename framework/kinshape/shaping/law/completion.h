#pragma once

#include <memory>

#include "kinshape/sdk/solver.h"

namespace kinshape {

// Returns `solution`, changed to give Md = M inverse(Mc) M if it answers with
// Mc, the inertia of controlled Lagrangians, for which Hd = v' Mc v / 2 + Vd.
// That Md is not positive where Mc is not.
std::shared_ptr<const Solution> AsMd(const Problem& problem,
                                     const Answer& answer,
                                     std::shared_ptr<const Solution> solution);

// Adds to a solver's answer what the law needs: z and Vp, found along the
// curves of X if they are missing. A whole Vd takes the place of Vp, is made
// zero at the target, and gets a z that is only the tangent of the true one.
// An Mc is turned into Md. Where a whole Md is not positive, the domain ends.
std::shared_ptr<const Solution> Complete(
    const Problem& problem, const Answer& answer,
    std::shared_ptr<const Solution> solution);

// The Hessian at the target of what `solution` gives as its potential. Not
// finite if the domain ends there.
Matrix PotentialHessian(const Problem& problem, const Solution& solution);

}  // namespace kinshape
