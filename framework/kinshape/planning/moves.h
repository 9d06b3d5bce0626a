// Planned moves and paths, made by the swing-up's optimiser.
#pragma once

#include <optional>
#include <string>

#include "kinshape/planning/optimizer.h"
#include "kinshape/planning/search.h"
#include "kinshape/planning/tvlqr_tracker.h"

namespace kinshape {

struct PlannedMotion {
  std::optional<Motion> motion;
  std::string refusal = {};  // Why there is none, and what to do.
  double begins = 0;         // The time of its start, for a path.
};

// Whether the two poses differ only in cyclic coordinates.
bool IsSameEquilibrium(const MotionTask& task, const Vector& other);

// From rest at `start` to rest at the task's target. Without a `duration` it is
// the fastest that is found.
PlannedMotion PlanMove(const Planner& planner, const Vector& start,
                       std::optional<double> duration);

// A path that is missed by more than this, in natural units, is refused.
inline constexpr double kRowTolerance = 0.005;

// The bounded motion of all coordinates that passes `path` and stays between
// its rows, with a lead-in from rest before it and a stop after it.
PlannedMotion PlanPath(const Planner& planner, Waypoints path);

// The motion with its feedback: `law`, on the error from the motion, if that
// holds a slightly wrong model on it, and otherwise a time-varying LQR. If
// `strict`, the law must also be stiff enough for a model that is a tenth off.
TvlqrTracker ChooseFeedback(const MotionTask& task, const Law& law,
                            const Motion& motion, bool changes_pose,
                            bool strict);

}  // namespace kinshape
