#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "kinshape/control/swing_up/calming.h"
#include "kinshape/control/swing_up/track.h"

namespace kinshape {

// A rest pose, how to get there, and the way up from it. There is no way up if
// the pose is the target.
struct Station {
  Calming calming;
  std::optional<Track> track = {};
  double entry = 0;
};

// All that a swing-up knows, whichever law it hands over to. Its stations refer
// to its task, so it stays where it is.
struct Repertoire {
  explicit Repertoire(SwingTask task) : task(std::move(task)) {}
  Repertoire(const Repertoire&) = delete;
  Repertoire& operator=(const Repertoire&) = delete;

  SwingTask task;
  std::vector<Station> stations;  // None if the machine hangs nowhere.
  std::vector<Plan> plans;        // That the stations were made from.
};

}  // namespace kinshape
