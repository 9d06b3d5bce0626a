#pragma once

#include <memory>
#include <vector>

#include "kinshape/planning/tvlqr_tracker.h"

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

// A controller that changes between the designs of a schedule.
class DesignHost {
 public:
  virtual ~DesignHost() = default;

  virtual const runtime::Parameters& Use(int design) = 0;
};

}  // namespace kinshape
