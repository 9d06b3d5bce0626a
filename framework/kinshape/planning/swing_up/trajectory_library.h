#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/planning/search.h"
#include "kinshape/planning/swing_up/calming.h"
#include "kinshape/planning/tvlqr_tracker.h"

namespace kinshape {

// A pose at which the machine hangs: how to get there, and the way up from it.
// There is no tracker if the pose is the target.
struct RestEquilibrium {
  Calming calming;
  std::optional<TvlqrTracker> tracker = {};
};

// All that a swing-up knows, whichever law it hands over to. Its rests refer
// to its task, so it cannot be copied.
struct TrajectoryLibrary {
  explicit TrajectoryLibrary(MotionTask task) : task(std::move(task)) {}
  TrajectoryLibrary(const TrajectoryLibrary&) = delete;
  TrajectoryLibrary& operator=(const TrajectoryLibrary&) = delete;

  // The duration of the first plan, or zero if there is none.
  double SwingTime() const {
    return plans.empty() ? 0 : plans[0].motion.duration;
  }

  MotionTask task;
  std::vector<RestEquilibrium> rests;  // None if the machine hangs nowhere.
  std::vector<Plan> plans;             // One for each rest that has a tracker.
};

struct Planning {
  std::shared_ptr<const TrajectoryLibrary>
      library;  // Null if the finding fails.
  Finding finding;
  std::string objection = {};  // Why a given plan was not used as it is.
  std::string remark = {};     // Says so if the plan is one for other weights.
};

// For each rest pose, uses the nearest of `given` if it suits, adapts it if it
// does not, and searches only if that fails.
Planning PlanSwingUp(const Planner& planner, const std::vector<Plan>& given);

}  // namespace kinshape
