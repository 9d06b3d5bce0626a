// The design of a live target, whose run-time part is runtime/reference.h.
#pragma once

#include <string>
#include <vector>

#include "kinshape/control/swing_up/task.h"
#include "kinshape/shaping/checks/basin.h"

namespace kinshape {

// Chooses the model that smooths a step of the target, and how far the target
// may go. The model is chosen even if no coordinate is cyclic. `obstacles` may
// be null.
runtime::LiveTargetParameters DesignLiveTarget(const SwingTask& task,
                                               const Obstacles& obstacles);

// The message for a `code` of runtime::SetTarget.
std::string ExplainRefusedTarget(const SystemInfo& info,
                                 const runtime::Parameters& parameters,
                                 int code, const Vector& q);

}  // namespace kinshape
