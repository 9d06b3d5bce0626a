// Rough motions to the target, for the optimiser to start from.
#pragma once

#include <optional>

#include "kinshape/planning/swing_up/calming.h"
#include "kinshape/support/random.h"

namespace kinshape {

// The length of a segment, in natural units, while searching and in a plan.
inline constexpr double kRoughPace = 0.2;
inline constexpr double kFinePace = 0.1;
inline constexpr double kLongestSwingUp = 400;  // About 60 swings.

// Pumps energy into the model from its rest pose for up to `horizon` seconds,
// and jumps to the target from where it comes nearest.
Motion PumpedGuess(const MotionTask& task, const Calming& calming,
                   double horizon, Random& random);

// Lets the replanner lift the model from its rest pose, with the share
// `strength` of the inputs, for as many swings as that takes. Returns nullopt
// if the machine stops rising.
std::optional<Motion> ReplannedGuess(const MotionTask& task,
                                     const Calming& calming, double strength);

// `motion` without its first `seconds`. The best motions often differ from good
// ones by one swing fewer, which no small change can take away.
Motion WithoutStart(const MotionTask& task, const Motion& motion,
                    double seconds);

// `motion` with segments of at most `pace` in natural units, and shorter ones
// if it is fast.
Motion Resample(const MotionTask& task, const Motion& motion, double pace);

}  // namespace kinshape
