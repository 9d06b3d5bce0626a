// Angles that differ by whole turns. docs/scenario.md gives the rule.
#pragma once

#include <numbers>
#include <vector>

#include "kinshape/shaping/law.h"

namespace kinshape {

inline constexpr double kFullTurn = 2 * std::numbers::pi;

// Whether a turn of the hinge gives the same machine again, and gravity tells
// the poses within a turn apart. Sampled.
bool RepeatsUnderGravity(const System& system, const Vector& target, int hinge);

// The hinges that repeat so and have no limits.
std::vector<int> EndlessHinges(const System& system, const Limits& limits,
                               const Vector& target);

// `offset`, the short way round each of these hinges.
Vector ShortWay(Vector offset, const std::vector<int>& hinges);

// What to add to the target of such a hinge when it is `offset` from it.
double TurnsToFollow(double offset);

// What to add to `target` for the same pose on the turn that `q` is near. It is
// zero for most starts, and for any joint whose turns count.
Vector WholeTurns(const System& system, const Limits& limits, const Vector& q,
                  const Vector& target);

}  // namespace kinshape
