// Checks the conditions of the theorem in docs/proof.md, on boxes that cover
// the part of {Vd <= level} round the target.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "kinshape/symbolic/design_terms.h"

namespace kinshape::symbolic {

// A term in the axes, and of at most second degree in w, that has to stay
// strictly inside a range.
struct Bound {
  std::string name;
  Term value;
  Interval range;
};

// A level is kept this share under the lowest at which a condition really
// fails. The number of boxes grows without bound as the share goes to zero.
inline constexpr double kProofMargin = 0.01;

struct ProofOptions {
  // If false, the level that is asked for is proved, or none.
  bool may_lower = true;
  // In evaluated nodes, so that the result is the same on every computer. This
  // takes about three seconds.
  std::int64_t budget = 100'000'000;
};

struct Proof {
  double level = 0;  // Zero if nothing is proved.
  // What kept the level under the one asked for; empty if nothing did.
  std::string limited_by;
  std::vector<Point> points = {};  // These lie under the level, all over it.
};

Proof ProveLevel(const DesignTerms& design, const std::vector<Bound>& bounds,
                 BoxEvaluator& evaluator, double level,
                 const ProofOptions& options = {});

}  // namespace kinshape::symbolic
