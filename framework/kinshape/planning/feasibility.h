// Whether a machine can make a motion inside its limits. This is sampled.
#pragma once

#include <string>

#include "kinshape/planning/task.h"

namespace kinshape {

// Visits the configuration and the input at each knot and between them.
void Walk(
    const MotionTask& task, const Motion& motion,
    const std::function<void(const MotionPoint&, const Vector& u)>& visit);

// The largest size of each input along `motion`, in words.
std::string PeakInputsText(const MotionTask& task, const Motion& motion);

// Names the limit that this instant breaks, as in "it passes ...", or returns
// "". `obstacles` may be null.
std::string BrokenLimit(const MotionTask& task, const Obstacles& obstacles,
                        const MotionPoint& point, const Vector& u);

// Returns why the motion cannot be used, or "" if it can.
std::string FaultOf(const MotionTask& task, const Motion& motion,
                    const Obstacles& obstacles);

}  // namespace kinshape
