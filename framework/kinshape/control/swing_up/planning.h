// From a task to its trajectory library.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "kinshape/control/swing_up/search.h"
#include "kinshape/control/swing_up/trajectory_library.h"

namespace kinshape {

struct Planning {
  std::shared_ptr<const TrajectoryLibrary>
      library;  // Null if the finding fails.
  Finding finding;
  std::string objection = {};  // Why a given plan was not used as it is.
};

// For each rest pose, uses the nearest of `given` if it suits, adapts it if it
// does not, and searches only if that fails.
Planning PlanSwingUp(const Planner& planner, const std::vector<Plan>& given);

}  // namespace kinshape
