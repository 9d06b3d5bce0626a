#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "kinshape/control/swing_up/calming.h"
#include "kinshape/control/swing_up/tvlqr_tracker.h"

namespace kinshape {

// A rest pose, how to get there, and the way up from it. There is no way up if
// the pose is the target.
struct RestEquilibrium {
  Calming calming;
  std::optional<TvlqrTracker> tracker = {};
  double entry = 0;
};

// All that a swing-up knows, whichever law it hands over to. Its stations refer
// to its task, so it stays where it is.
struct TrajectoryLibrary {
  explicit TrajectoryLibrary(SwingTask task) : task(std::move(task)) {}
  TrajectoryLibrary(const TrajectoryLibrary&) = delete;
  TrajectoryLibrary& operator=(const TrajectoryLibrary&) = delete;

  SwingTask task;
  std::vector<RestEquilibrium> rests;  // None if the machine hangs nowhere.
  std::vector<Plan> plans;             // That the stations were made from.
};

}  // namespace kinshape
