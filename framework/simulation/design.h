// The steps from an assembled experiment to its laws. Each adds to its
// findings, and stops at the first that fails.
#pragma once

#include "kinshape/simulation/experiment.h"

namespace kinshape {

// Whether the scenario leaves numbers to be designed.
bool IsAutomatic(const Scenario& scenario);

// All the steps: the target, the numbers, the laws and their checks.
void Design(const Registry& registry, Experiment& experiment);

// Replaces the laws by those for the scenario's numbers or weights, which are
// complete. Makes only the cheap checks. Returns whether they passed.
bool BuildLaws(const Registry& registry, Experiment& experiment);

// The solver that the scenario names, or else the simplest that applies. Throws
// InputError, saying which one applies, if that one does not.
const LoadedPlugin& ChooseSolver(const Registry& registry,
                                 const Experiment& experiment,
                                 const Problem& problem);

Problem PoseProblem(const Experiment& experiment, const Numbers& numbers,
                    const Vector& target);

}  // namespace kinshape
