// Holds a design's terms to the law that runs. A wrong coefficient can give
// another valid design, whose proof would say nothing of the running one.
#pragma once

#include <vector>

#include "kinshape/symbolic/design_terms.h"

namespace kinshape::symbolic {

// The law's tables are good to about 1e-7.
inline constexpr double kAgreement = 2e-6;

// The largest relative difference in Hd or in an input, at states with Hd =
// `level` over some of the `points`. It is infinite if only one is defined.
double Disagreement(const DesignTerms& design, BoxEvaluator& evaluator,
                    const Law& law, const std::vector<Point>& points,
                    double level);

// Both throw OutOfScope unless they agree. The second looks near the target.
void RequireAgreement(double disagreement);
void RequireAgreementNearTarget(const DesignTerms& design,
                                BoxEvaluator& evaluator, const Law& law);

}  // namespace kinshape::symbolic
