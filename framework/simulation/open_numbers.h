#pragma once

#include "kinshape/simulation/experiment.h"

namespace kinshape {

// Designs what the scenario leaves open, and builds the laws as BuildLaws does.
// Without weights it tries the default ones from the scenario's start, and
// moves on to others if that run does not settle inside the limits.
bool ChooseOpenNumbers(const Registry& registry, Experiment& experiment);

// Throws InputError, with the reason, if there is no LQR.
Regulator RequireLqr(const Linearization& model, const Weights& weights);

// How the ideal loop does from the scenario's start, on the model's equations.
struct Trial {
  bool settles = false;  // Inside the joint limits.
  bool saturates = false;
  double effort = kInfinity;  // The peak input, in the machine's natural unit.

  bool good() const { return settles && !saturates && effort < 30; }
  bool BetterThan(const Trial& other) const;
};

Trial TryFromStart(Experiment experiment);

}  // namespace kinshape
