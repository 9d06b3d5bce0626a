#pragma once

#include "kinshape/experiment/brief.h"

namespace kinshape {

// `design`, which is valid, with a swing-up round each of its laws. A plan that
// the scenario holds is used if it suits, and otherwise one is searched for.
Design WithSwingUp(const Brief& brief, Design design);

}  // namespace kinshape
