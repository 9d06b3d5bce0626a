#pragma once

#include "kinshape/control/swing_up/calming.h"
#include "kinshape/support/parallel.h"

namespace kinshape {

// The longest that calming should take, in natural units.
inline constexpr double kCalmingTime = 45;

// Returns `calming` with the numbers that bring the model soonest from sampled
// states to within `entry` of rest, inside the joints' limits.
Calming TuneCalming(const SwingTask& task, const Calming& calming, double entry,
                    const ParallelOptions& parallel);

}  // namespace kinshape
