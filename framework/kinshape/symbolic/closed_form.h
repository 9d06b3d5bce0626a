// Short forms of terms in one coordinate t, for printing. They are found by
// fitting, and hold to rounding at samples over a whole turn. No proof uses
// them.
#pragma once

#include <optional>
#include <vector>

#include "kinshape/symbolic/term.h"

namespace kinshape::symbolic {

class ClosedForms {
 public:
  // Integrals start at `origin`.
  ClosedForms(Term t, bool hinge, double origin);

  // `term` as a ratio of polynomials in cos t and sin t, or for a slide in t.
  std::optional<Term> Rational(Term term) const;

  // The integral of weight * term. Besides partial fractions, it tries
  // polynomials times the weight, and the logarithms of the `known` terms.
  std::optional<Term> Integral(Term weight, Term term,
                               const std::vector<Term>& known) const;

 private:
  struct Ratio {
    Term value;
    std::vector<double> denominator;  // Its coefficients, less the leading 1.
  };

  std::optional<Ratio> FitRatio(Term term) const;
  std::vector<Term> PartialFractions(
      const std::vector<double>& denominator) const;
  // The weights for which the sum of the `parts` is `term`.
  std::optional<std::vector<double>> Fit(Term term,
                                         const std::vector<Term>& parts,
                                         int most) const;
  Term AtOrigin(Term term) const;

  Term t_;
  double origin_;
  Term c_;  // cos t, or t for a slide.
  Term s_;  // sin t, or 0 for a slide.
  std::vector<Term> polynomials_;
  std::vector<Vector> places_;
};

}  // namespace kinshape::symbolic
