// Writes a fit's numbers into the keys of a scenario.
#pragma once

#include "kinshape/fit/fit.h"

namespace kinshape::fit {

// Returns the user's scenario with the fitted numbers, the corrections of the
// columns, and a sweep over the draws. What else it changes goes into the fit's
// warnings.
Document WithFittedKeys(const Unknowns& unknowns, const RigLog& log, Fit& fit);

}  // namespace kinshape::fit
