#pragma once

#include <optional>

#include "kinshape/support/formula.h"

namespace kinshape {

// A discontinuity of a formula's value or slope.
struct Break {
  int formula;
  bool jump;        // True if the value jumps, false for a kink.
  double distance;  // In multiples of the direction.
};

// Returns the first break on the line from just before `origin` to origin +
// length * direction. The search ends where a formula has a pole or no value.
std::optional<Break> FindBreak(const Formulas& formulas, const Vector& origin,
                               const Vector& direction, double length);

}  // namespace kinshape
