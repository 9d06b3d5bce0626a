// Which turn of its target a machine is steered to. The rules themselves are in
// c99/angles.h.
#pragma once

#include "kinshape/model/turns.h"
#include "kinshape/runtime/c99.h"

namespace kinshape {

// How the run-time controller takes each joint's readings.
runtime::AngleParameters ChooseAngleRules(const System& system,
                                          const Limits& limits,
                                          const Vector& target,
                                          const Vector& seams);

// What to add to `target` to have the same pose on the turn that a controller
// steers to from `q`. It is zero for most starts, and wherever turns count.
Vector TurnsToTarget(const System& system, const Limits& limits,
                     const Vector& q, const Vector& target,
                     const Vector& seams);

}  // namespace kinshape
