// From a model alone to a scenario that shows its controller at work.
#pragma once

#include <string>

#include "kinshape/experiment/experiment.h"

namespace kinshape {

// The scenario that names only this model: a file as FindInput takes it, or a
// MemoryFile. Throws InputError.
Document ModelScenario(const std::string& model);

// With no target given, zero need not be an equilibrium; the nearest one is
// meant. `tried` is prepared from `document`.
void MoveToEquilibrium(const Experiment& tried, Document& document);

// The scenario of a valid experiment, with a start and a duration where its
// document gives none.
Scenario WithExampleRun(const Experiment& experiment);

}  // namespace kinshape
