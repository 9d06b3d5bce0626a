// What is amiss with the logs of a fit, though they could be fitted.
#pragma once

#include <vector>

#include "kinshape/fit/fit.h"

namespace kinshape::fit {

// Adds to the warnings of `fit`, which was made from these stretches of the
// logs.
void WarnOfLogs(const Unknowns& unknowns, const std::vector<RigLog>& logs,
                const std::vector<Stretch>& stretches, Fit& fit);

}  // namespace kinshape::fit
