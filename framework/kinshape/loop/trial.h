#pragma once

#include "kinshape/loop/setup.h"

namespace kinshape {

struct Trial {
  bool settles = false;  // Inside the joint limits.
  // Also within the input limits, and with no violent input.
  bool gentle = false;
  // The settling time, stretched if it is not gentle.
  double badness = kInfinity;
  double settling_time = kInfinity;
  // The largest error of its second half in natural units, unless it fell.
  double wander = kInfinity;
  bool strains = false;  // An input saturates or is violent.

  bool IsBetterThan(const Trial& other) const {
    return settles || other.settles
               ? badness < other.badness
               : (strains ? 1.5 : 1) * wander <
                     (other.strains ? 1.5 : 1) * other.wander;
  }
};

// Dry friction that the model plant would leave out.
bool HasSceneFriction(const Machine& plant, const Stepping& stepping);

// Whether a run has other effects than limits and pushes.
bool HasEffects(const Machine& plant, const Stepping& stepping,
                const Effects& effects);

// How the first law does from the start: a short run without pushes, on the
// plant's equations unless its scene has dry friction. `lead` is the time that
// a swing-up needs.
Trial TryFromStart(RunSetup setup, double lead = 0);

}  // namespace kinshape
