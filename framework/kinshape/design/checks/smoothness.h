#pragma once

#include <vector>

#include "kinshape/sdk/finding.h"
#include "kinshape/sdk/law.h"
#include "kinshape/support/formula_reader.h"

namespace kinshape {

// Checks that no formula jumps or kinks in the law's domain, along rays from
// the target. `in_q` are formulas in the coordinates, and `in_z` in z.
Finding CheckSmooth(const Law& law, const std::vector<Expression>& in_q,
                    const std::vector<Expression>& in_z,
                    const Parameters& constants);

}  // namespace kinshape
