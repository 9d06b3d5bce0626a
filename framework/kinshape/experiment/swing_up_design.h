#pragma once

#include "kinshape/experiment/brief.h"

namespace kinshape {

// A repertoire for each target, from the scenario's plans where they suit. The
// design has no laws, and its scenario holds the plans.
Design PlanSwingUps(const Brief& brief);

// Wraps each law of a valid design in a swing-up.
Design WithSwingUp(const Brief& brief, Design design);

}  // namespace kinshape
