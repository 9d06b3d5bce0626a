// The header for a loop of one's own: LoadLaw, Workbench and Experiment.
#pragma once

#include "kinshape/control/lqr_law.h"
#include "kinshape/experiment/experiment.h"
#include "kinshape/simulation/released_names.h"

namespace kinshape {

// Values of Scenario::law, for programs that name them so.
struct LawKind {
  static constexpr const char* kShaping = "shaping";
  static constexpr const char* kLqr = "lqr";
};

}  // namespace kinshape
