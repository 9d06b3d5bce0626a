// Interval arithmetic. Each result is computed with the usual rounding and then
// moved outwards. Boost.Interval switches the rounding mode instead, under
// which the C library promises nothing for sin, exp and log.
#pragma once

#include <algorithm>
#include <cmath>

#include "kinshape/sdk/types.h"

namespace kinshape::symbolic {

// A range that holds a real number. Both ends are NaN if an operation may have
// left the set on which it is smooth, and every result of that is NaN too.
struct Enclosure {
  double lower = 0;
  double upper = 0;

  static Enclosure Of(double value) { return {value, value}; }

  bool defined() const { return lower <= upper; }
  bool excludes_zero() const { return lower > 0 || upper < 0; }
  double middle() const { return lower / 2 + upper / 2; }
  double width() const { return upper - lower; }
  double magnitude() const { return std::max(-lower, upper); }
};

inline constexpr Enclosure kUndefined{kNaN, kNaN};

// Widens a range whose ends have the relative error `error`. The default covers
// one rounding to nearest, and that of the widening itself. The two bounds keep
// every product of two ends clear of overflow and underflow.
inline Enclosure Outwards(double lower, double upper, double error = 0x1p-51) {
  constexpr double kHuge = 1e150;
  constexpr double kTiny = 1e-150;
  if (!(lower > -kHuge && upper < kHuge)) return kUndefined;
  return {lower - (std::abs(lower) * error + kTiny),
          upper + (std::abs(upper) * error + kTiny)};
}

inline Enclosure operator-(Enclosure a) { return {-a.upper, -a.lower}; }
inline Enclosure operator+(Enclosure a, Enclosure b) {
  return Outwards(a.lower + b.lower, a.upper + b.upper);
}
inline Enclosure operator-(Enclosure a, Enclosure b) { return a + -b; }
inline Enclosure operator*(Enclosure a, Enclosure b) {
  const double p = a.lower * b.lower;
  const double q = a.lower * b.upper;
  const double r = a.upper * b.lower;
  const double s = a.upper * b.upper;
  return Outwards(std::min(std::min(p, q), std::min(r, s)),
                  std::max(std::max(p, q), std::max(r, s)));
}

// What two enclosures of the same number have in common.
inline Enclosure Common(Enclosure a, Enclosure b) {
  if (!b.defined()) return kUndefined;
  return {std::max(a.lower, b.lower), std::min(a.upper, b.upper)};
}

inline Enclosure Reciprocal(Enclosure a) {
  return a.excludes_zero() ? Outwards(1 / a.upper, 1 / a.lower) : kUndefined;
}

inline Enclosure Square(Enclosure a) {
  const double least = a.excludes_zero() ? std::max(a.lower, -a.upper) : 0;
  return Outwards(least * least, a.magnitude() * a.magnitude());
}

// These trust the C library to 4 units in the last place. glibc documents at
// most 1 for each of them.
Enclosure Sqrt(Enclosure a);
Enclosure Exp(Enclosure a);
Enclosure Log(Enclosure a);
Enclosure Atan(Enclosure a);
Enclosure Sin(Enclosure a);
Enclosure Cos(Enclosure a);

}  // namespace kinshape::symbolic
