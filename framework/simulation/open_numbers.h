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
  // Also within the input limits, and with no violent input.
  bool gentle = false;
  // The settling time, stretched if it is not gentle.
  double badness = kInfinity;
};

Trial TryFromStart(Experiment experiment);

}  // namespace kinshape
