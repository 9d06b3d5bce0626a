#pragma once

#include "kinshape/design/problem.h"
#include "kinshape/loop/setup.h"

namespace kinshape {

// Whether the scene has dry friction, which the model plant would leave out.
bool HasSceneFriction(const Machine& plant, const Stepping& stepping);

// Tries the first law from the start in a short run without pushes. It uses the
// plant's equations unless its scene has dry friction or stands on a floor.
// `lead` is the time that a swing-up needs.
Trial TryFromStart(RunSetup setup, double lead = 0);

}  // namespace kinshape
