#pragma once

#include "kinshape/loop/setup.h"

namespace kinshape {

// Whether the scene has dry friction, which the model plant would leave out.
bool HasSceneFriction(const Machine& plant, const Stepping& stepping);

// Whether the sensors, the actuators or friction keep a loop from being ideal.
bool HasFlaws(const RunSetup& setup);

// How a law did in a short run.
struct Trial {
  // It is zero if the run settles inside the joint limits, and infinite if it
  // falls. Otherwise it is the largest of the second half, in natural units.
  double lasting_error = kInfinity;
  bool strains = false;  // An input saturates or passes kViolentInput.
};

// Tries the first law from the start in a run without pushes, which lasts at
// least `seconds`. It uses the plant's equations unless its scene has dry
// friction or stands on a floor.
Trial TryFromStart(RunSetup setup, double seconds = 0);

}  // namespace kinshape
