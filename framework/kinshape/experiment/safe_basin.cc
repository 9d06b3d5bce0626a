#include <fmt/format.h>

#include "kinshape/experiment/claims.h"
#include "kinshape/symbolic/safe_level.h"

namespace kinshape {
namespace {

using symbolic::OutOfScope;

// Sampling finds where the level should be, and the proof starts just under
// that.
Basin ProveNear(const Experiment& experiment, const Basin& sampled,
                bool obstacles) {
  const Scenario& scenario = experiment.scenario;
  if (!FreeJointsWith(experiment.info(), AllDryFriction(experiment) +
                                             scenario.effects.viscous_friction +
                                             scenario.assume.viscous_friction)
           .empty())
    throw OutOfScope("a free joint has friction");
  if (sampled.at_obstacle)
    throw OutOfScope("the scene's obstacles have no formula");
  // With obstacles, the level keeps the margin that their sampling needs.
  Basin highest = sampled;
  if (!obstacles) highest.level *= (1 - symbolic::kProofMargin) / kSampledShare;
  Basin proved = symbolic::ProveBasin(*experiment.shaping_law(),
                                      scenario.system.request.typed,
                                      experiment.limits, highest);
  if (obstacles)
    proved.grounds +=
        ". The model has no contacts or tendons, and it is only sampled that "
        "the scene's are not met";
  return proved;
}

}  // namespace

Basin SafeBasin(const Experiment& experiment) {
  const Obstacles obstacles =
      ObstaclesOf(experiment.model, ConstraintsOf(experiment.scenario));
  const auto sample = [&](bool thorough) {
    return EstimateBasin(*experiment.shaping_law(), experiment.limits,
                         obstacles, thorough ? kThoroughSearches : 1);
  };
  // The proof finds what one search misses, unless that is an obstacle.
  const bool tuned = experiment.scenario.region.has_value();
  Basin basin = sample(tuned && obstacles);
  try {
    Basin proved = ProveNear(experiment, basin, obstacles != nullptr);
    if (proved.level < basin.level)
      proved.limited_by += fmt::format(
          " (sampling, which can miss a limit, gives {:.4g})", basin.level);
    return proved;
  } catch (const OutOfScope& reason) {
    if (tuned && !obstacles) basin = sample(true);
    basin.grounds = fmt::format("It is not proved, since {}", reason.what());
    return basin;
  }
}

}  // namespace kinshape
