// Short runs of a track on the model, to learn how much it forgives.
#pragma once

#include "kinshape/control/swing_up/tvlqr_tracker.h"

namespace kinshape {

// Whether the machine itself gets up, inside the joints' limits.
bool GetsUp(const SwingTask& task, const TvlqrTracker& tracker);

// The share of a few wrong machines that get up too.
double RobustShare(const SwingTask& task, const TvlqrTracker& tracker);

// The largest distance from its start from which every sampled run gets up.
double EntryDistance(const SwingTask& task, const TvlqrTracker& tracker);

}  // namespace kinshape
