// Rollouts of a tracker on the model, which measure how robust it is.
#pragma once

#include "kinshape/control/swing_up/tvlqr_tracker.h"

namespace kinshape {

// Whether the nominal model gets up, inside the joints' limits.
bool GetsUp(const SwingTask& task, const TvlqrTracker& tracker);

// The share of five perturbed models that get up too.
double RobustShare(const SwingTask& task, const TvlqrTracker& tracker);

// The largest distance from its start from which every sampled run gets up.
double EntryDistance(const SwingTask& task, const TvlqrTracker& tracker);

}  // namespace kinshape
