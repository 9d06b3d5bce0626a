// Rough motions to the target, for the optimiser to start from.
#pragma once

#include "kinshape/control/swing_up/calming.h"
#include "kinshape/support/random.h"

namespace kinshape {

// Pumps energy into the model from its rest pose for up to `horizon` seconds,
// and jumps to the target from where it comes nearest.
Motion Guess(const SwingTask& task, const Calming& calming, double horizon,
             Random& random);

// `motion` with segments of at most `pace` in natural units, and shorter ones
// if it is fast.
Motion Resample(const SwingTask& task, const Motion& motion, double pace);

}  // namespace kinshape
