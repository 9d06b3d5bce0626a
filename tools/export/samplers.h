// What is tabulated, in the order that the exported C reads it.
#pragma once

#include <vector>

#include "export/parts.h"
#include "export/table.h"

namespace kinshape::exporting {

// Every law here is quadratic in the velocity, so each input is a few functions
// of the position. `held` has the offsets at which the law is known to act.
Table TabulateLaw(const Parts& parts, const std::vector<Vector>& held,
                  bool single);

// The resisting force in the same form, then M, G and V.
Table TabulateModel(const Parts& parts, const std::vector<Vector>& visited,
                    bool single);

}  // namespace kinshape::exporting
