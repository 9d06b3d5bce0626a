#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "kinshape/control/swing_up/calming.h"
#include "kinshape/control/swing_up/tvlqr_tracker.h"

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
  explicit TrajectoryLibrary(SwingTask task) : task(std::move(task)) {}
  TrajectoryLibrary(const TrajectoryLibrary&) = delete;
  TrajectoryLibrary& operator=(const TrajectoryLibrary&) = delete;

  SwingTask task;
  std::vector<RestEquilibrium> rests;  // None if the machine hangs nowhere.
  std::vector<Plan> plans;             // One for each rest that has a tracker.
};

}  // namespace kinshape
