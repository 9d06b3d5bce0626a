// Which of a machine's equilibria hang and which are balanced.
#pragma once

#include <optional>

#include "kinshape/sdk/system.h"

namespace kinshape {

// What the machine does near an equilibrium under the input that holds it.
enum class Stance {
  kHanging,   // It swings back, and drifts along driven joints at most.
  kBalanced,  // It falls.
  kNeutral    // It drifts.
};

Stance StanceAt(const System& system, const Vector& equilibrium);

// Returns the equilibrium reached from this one by half turns of hinges, each
// of which raises V if `upwards` and lowers it otherwise. Returns nullopt if
// there is no such turn. With no free joint, the turns may be of any size.
std::optional<Vector> TurnOver(const System& system, const Vector& equilibrium,
                               bool upwards);

}  // namespace kinshape
