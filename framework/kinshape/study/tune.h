#pragma once

#include <cstdint>
#include <functional>

#include "kinshape/experiment/results.h"
#include "kinshape/study/goal.h"

namespace kinshape {

struct Tuned {
  Goal goal;
  // The best that was confirmed; the original if none was better.
  Scenario scenario;
  // Both are measured on the scenario as written, on MuJoCo if it has a scene.
  Performance before;
  Performance after;
  PlantKind confirmed_on;
  std::int64_t runs_each;
  std::int64_t evaluations;
  Document document = {};  // `scenario` as it is written, with its formulas.
  bool improved = false;

  bool within_bounds() const { return goal.Violation(after, 0) == 0; }
};

// The message for a result that is not within its bounds.
inline constexpr const char* kBoundsMissed =
    "no design was found whose runs complete and meet tune.subject_to, so this "
    "is the nearest; relax the bounds or raise tune.evaluations";

inline constexpr const char* kNothingBetter =
    "no better design was found, so the scenario keeps its numbers; try more "
    "tune.evaluations, another tune.seed, or looser bounds";

Json TunedJson(const Tuned& tuned);

// Searches the coordinates of the scenario's law on the model plant, over
// the scenario's start or all the runs of its sweep. The result does not depend
// on `jobs`. At Ctrl-C it returns the best so far. Throws InputError.
Tuned Tune(
    const Document& document, Workbench& workbench, int jobs,
    const std::function<void(std::int64_t done, std::int64_t total)>& progress);

}  // namespace kinshape
