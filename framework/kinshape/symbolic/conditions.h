// The four conditions of the theorem in docs/proof.md, on one box.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kinshape/symbolic/prover.h"

namespace kinshape::symbolic {

// A condition that could not be shown on a box.
struct Doubt {
  const char* what;
  int axis;  // The one along which to split the box.
  // If the condition fails even at the box's center, it does so from this level
  // on.
  double fails_from = kInfinity;
};

class Conditions {
 public:
  // The arguments must outlive it.
  Conditions(const DesignTerms& design, const std::vector<Bound>& bounds,
             BoxEvaluator& evaluator, double level);

  // These two are for a box that the evaluator has entered. Test returns
  // nullopt if every condition holds at those points of it where Vd <= level.
  std::optional<Doubt> Test(const Box& box, double level);
  // The axis along which the sum of the terms, with these weights, varies most.
  int WorstAxis(const Box& box,
                const std::vector<std::pair<Term, double>>& terms);
  // The longest side, in units of the region's size. `axes` has a bit for each.
  int LongestAxis(const Box& box, unsigned axes = ~0U) const;

 private:
  // One end of a bound, as constant + linear' w + w' quadratic w < top.
  struct Side {
    const char* name;
    double top;
    Term constant;
    TermMatrix linear;
    TermMatrix quadratic;
    Term lemma;     // The S-lemma's bound, for `multiplier_` and `level_`.
    Term positive;  // It is defined only where the multiplier is large enough.
  };

  void AddSide(const std::string& name, Term value, double top);
  std::optional<Doubt> TestSide(const Side& side, const Box& box, double level);

  const DesignTerms& design_;
  BoxEvaluator& evaluator_;
  Point units_{};  // How far the region reaches along each axis, roughly.
  Term multiplier_;
  Term level_;
  std::vector<Term> gradient_;
  Term convexity_;  // It is defined only where the Hessian of Vd is positive.
  Term swing_;      // Either this excludes zero, or its slope is positive.
  Term swing_slope_;
  std::vector<Side> sides_;
};

}  // namespace kinshape::symbolic
