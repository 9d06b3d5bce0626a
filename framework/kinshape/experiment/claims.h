// Keeps the rows of `check` from contradicting one another.
#pragma once

#include <vector>

#include "kinshape/experiment/experiment.h"

namespace kinshape {

// Each row is computed under assumptions of its own. This turns into a warning
// every row whose assumptions another row or the scenario denies.
std::vector<Finding> QualifyClaims(const Experiment& experiment,
                                   std::vector<Finding> findings);

// The dry friction of the model's file, the plant and the assumptions together.
Vector AllDryFriction(const Experiment& experiment);

}  // namespace kinshape
