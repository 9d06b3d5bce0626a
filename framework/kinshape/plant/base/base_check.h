#pragma once

#include "kinshape/plant/plant.h"
#include "kinshape/sdk/finding.h"

namespace kinshape {

// Compares short motions of the system, from states near `target`, with those
// of its scene in MuJoCo. The scene has a free joint or a Reduction.
Finding CheckBase(const Machine& machine, const Vector& target);

}  // namespace kinshape
