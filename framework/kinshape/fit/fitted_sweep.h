// The sweep that tries a fitted controller on the rigs that it may meet.
#pragma once

#include <string>

#include "kinshape/fit/fit.h"

namespace kinshape::fit {

// The key that changes the number in the plant alone.
std::string PlantKey(const Unknown& unknown, const SystemInfo& info);

// A scenario's delay is a whole number of time steps.
double WholeDelay(double delay, const Stepping& stepping);

// Adds a sweep over the fit's draws, each with a weaker supply and a push.
void AddSweep(const Unknowns& unknowns, const Fit& fit, Document& document);

}  // namespace kinshape::fit
