// The inertia of controlled Lagrangians, Mc, for which Hd = v' Mc v / 2 + Vd.
#pragma once

#include <memory>

#include "kinshape/sdk/solver.h"

namespace kinshape {

// Returns `solution`, changed to give Md = M inverse(Mc) M if it answers with
// Mc. That Md is not positive where Mc is not.
std::shared_ptr<const Solution> AsMd(const Problem& problem,
                                     const Answer& answer,
                                     std::shared_ptr<const Solution> solution);

}  // namespace kinshape
