// What `design` and `check` say of the starts that a design serves.
#pragma once

#include <vector>

#include "kinshape/experiment/experiment.h"

namespace kinshape {

// The margins of a valid experiment, and the rows `box` and `recovered`. If it
// was designed automatically, a row `score` follows for each law and solver
// that was tried.
std::vector<Finding> ExplainDesign(const Experiment& experiment);

}  // namespace kinshape
