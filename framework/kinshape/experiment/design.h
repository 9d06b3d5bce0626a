// From a brief to its laws. Designing stops at the first finding that fails.
#pragma once

#include "kinshape/experiment/brief.h"

namespace kinshape {

// All the steps: the targets, the open numbers, the laws and their checks.
Design MakeDesign(const Brief& brief);

// The laws of a scenario that leaves nothing open, with only the cheap checks
// and no swing-up.
Design BuildLaws(const Brief& brief);

}  // namespace kinshape
