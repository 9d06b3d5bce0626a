// Which moves along a coordinate leave a machine unchanged.
#pragma once

#include <numbers>
#include <vector>

#include "kinshape/sdk/limits.h"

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

}  // namespace kinshape
