#pragma once

#include <memory>
#include <vector>

#include "kinshape/control/swing_up/tvlqr_tracker.h"

namespace kinshape {

// A schedule or a path, for the run-time controller to follow by its own clock.
struct Schedule {
  std::vector<runtime::LegParameters> legs;
  std::vector<TvlqrTracker> moves = {};
  // A leg's design is zero for the law that has this schedule, and else counts
  // these.
  std::vector<std::shared_ptr<const RuntimeLaw>> later_designs = {};
  std::vector<int> path_joints = {};  // The coordinates that a path prescribes.
};

// What the callbacks need of a controller that follows a schedule.
class ScheduleHost {
 public:
  virtual ~ScheduleHost() = default;
  virtual const Schedule& schedule() const = 0;
  virtual const runtime::Parameters& Use(int design) = 0;
};

}  // namespace kinshape
