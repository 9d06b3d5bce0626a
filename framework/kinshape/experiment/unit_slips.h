#pragma once

#include <vector>

#include "kinshape/scenario/scenario.h"

namespace kinshape {

// Returns a warning for each number that looks as if it were given in degrees,
// counts or milliseconds. The numbers are still taken as they are.
std::vector<Finding> FindUnitSlips(const Scenario& scenario,
                                   const System& system);

}  // namespace kinshape
