// Finding a motion, judging one that is given, and explaining why there is
// none.
#pragma once

#include <optional>
#include <string>

#include "kinshape/model/limits.h"
#include "kinshape/planning/feasibility.h"
#include "kinshape/planning/guesses.h"
#include "kinshape/sdk/finding.h"
#include "kinshape/support/parallel.h"

namespace kinshape {

// `obstacles` may be null, and is called from one thread. No result depends on
// the number of jobs.
struct Planner {
  const MotionTask& task;
  Obstacles obstacles;
  ParallelOptions parallel;

  // Why the motion cannot be used for this task; empty if it can.
  std::string Objection(const Motion& motion) const;

  // Optimises many guesses from the pose of `calming`, and returns the best.
  std::optional<Motion> Search(const Calming& calming) const;
  // Optimises a motion that is nearly right already, which is quick.
  std::optional<Motion> Adapt(const Motion& similar) const;
};

// Names what keeps the machine from hanging at `rest`, or returns "".
std::string ExplainBlockedRest(const Planner& planner, const Vector& rest);

// Searches again from `rest` with one kind of limit lifted at a time.
std::string ExplainFailedSearch(const Planner& planner, const Vector& rest);

}  // namespace kinshape
