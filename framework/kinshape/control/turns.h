// Which hinges a whole turn leaves unchanged, and so which turn of its target a
// machine is steered to. The rules themselves are in runtime/angles.h.
#pragma once

#include <numbers>
#include <vector>

#include "kinshape/control/runtime.h"

namespace kinshape {

inline constexpr double kFullTurn = 2 * std::numbers::pi;

// Whether the joint is a hinge on which a turn gives the same machine again,
// and gravity tells the poses within a turn apart. This is sampled.
bool IsPendulum(const System& system, const Vector& target, int joint);

// Whether M, G and dV/dq stay the same along this coordinate. This is sampled.
bool IsCyclic(const System& system, const Vector& target, int joint);

// The pendulums that have no limits.
std::vector<int> EndlessHinges(const System& system, const Limits& limits,
                               const Vector& target);

// `seams` is sensors.wrap: it is empty, or not NaN for each reading that wraps.
inline bool Wraps(const Vector& seams, int joint) {
  return joint < seams.size() && !std::isnan(seams[joint]);
}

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
