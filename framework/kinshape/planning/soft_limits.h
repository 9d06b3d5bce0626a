// The limits of a task as a planner sees them: narrowed by the reserve, and
// each with a unit for the penalty on passing it.
#pragma once

#include <vector>

#include "kinshape/planning/task.h"

namespace kinshape {

struct SoftRange {
  Interval range;
  double unit;
};

// Narrows `range` by the share `reserve` of the room from `center` to its ends.
SoftRange WithReserve(const Interval& range, double center, double unit,
                      double reserve);

struct SoftLimit : DriveLimit {
  double unit;
};

// Those of the joints' positions and speeds and of the drives, which all bound
// a sum of q, v, a and the effort. No reserve excludes rest at `start`.
std::vector<SoftLimit> SoftLimits(const MotionTask& task, const Vector& start);

}  // namespace kinshape
