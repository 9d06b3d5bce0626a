#pragma once

#include "kinshape/loop/setup.h"

namespace kinshape {

struct Trial {
  bool settles = false;  // It settles inside the joint limits.
  // It also keeps within the input limits and kViolentInput.
  bool gentle = false;
  // The settling time, multiplied by a penalty if the run is not gentle.
  double cost = kInfinity;
  double settling_time = kInfinity;
  // The largest error of the second half in natural units; infinite if it fell.
  double late_error = kInfinity;
  bool strains = false;  // An input saturates or is violent.

  bool IsBetterThan(const Trial& other) const {
    return settles || other.settles
               ? cost < other.cost
               : (strains ? 1.5 : 1) * late_error <
                     (other.strains ? 1.5 : 1) * other.late_error;
  }
};

// Whether the scene has dry friction, which the model plant would leave out.
bool HasSceneFriction(const Machine& plant, const Stepping& stepping);

// Whether a run has other effects than limits and pushes.
bool HasEffects(const Machine& plant, const Stepping& stepping,
                const Effects& effects);

// Tries the first law from the start in a short run without pushes. It uses the
// plant's equations unless its scene has dry friction or stands on a floor.
// `lead` is the time that a swing-up needs.
Trial TryFromStart(RunSetup setup, double lead = 0);

}  // namespace kinshape
