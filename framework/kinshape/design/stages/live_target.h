// The design of a live target, whose run-time part is c99/reference.h.
#pragma once

#include "kinshape/planning/task.h"

namespace kinshape {

// Chooses the model that smooths a step of the target, and how far the target
// may go. The model is chosen even if no coordinate is cyclic. `obstacles` may
// be null.
runtime::LiveTargetParameters DesignLiveTarget(const MotionTask& task,
                                               const Obstacles& obstacles);

}  // namespace kinshape
