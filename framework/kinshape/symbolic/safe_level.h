// The proof of a shaping law's safe level, from its parts.
#pragma once

#include <optional>
#include <vector>

#include "kinshape/shaping/checks/basin.h"
#include "kinshape/symbolic/prover.h"

namespace kinshape::symbolic {

// The limits as bounds on the design's terms. One more keeps each pendulum from
// the angle at which the run-time controller aims at another turn of the
// target.
std::vector<Bound> BoundsOf(const DesignTerms& design, const ShapingLaw& law,
                            const Limits& limits);

// Proves the highest level that it can, up to `highest.level`. `typed` is the
// model's formulas, if it has any. Throws OutOfScope if it proves nothing.
Basin ProveBasin(const ShapingLaw& law, const std::optional<TypedModel>& typed,
                 const Limits& limits, const Basin& highest,
                 const ProofOptions& options = {});

}  // namespace kinshape::symbolic
