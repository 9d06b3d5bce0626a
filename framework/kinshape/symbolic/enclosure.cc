#include "kinshape/symbolic/enclosure.h"

#include <numbers>

namespace kinshape::symbolic {
namespace {

// Encloses a function that is monotonic between two of its values.
Enclosure Between(double first, double second) {
  constexpr double kLibraryError = 0x1p-49;
  return Outwards(std::min(first, second), std::max(first, second),
                  kLibraryError);
}

// Adds the extrema inside `a` to the enclosure of a wave's values at its ends.
// The wave is 1 at `phase` half turns, and -1 half a turn later.
Enclosure WithExtrema(Enclosure ends, Enclosure a, double phase) {
  // Up to this angle, the slack covers the rounding of a count of half turns.
  constexpr double kFarthest = 1e5;
  constexpr double kSlack = 1e-9;
  if (!a.defined()) return kUndefined;
  const double first = std::ceil(a.lower / std::numbers::pi - phase - kSlack);
  const double last = std::floor(a.upper / std::numbers::pi - phase + kSlack);
  if (a.magnitude() > kFarthest || last > first) return {-1, 1};
  if (last < first) return ends;
  return std::fmod(first, 2) == 0 ? Enclosure{ends.lower, 1}
                                  : Enclosure{-1, ends.upper};
}

}  // namespace

Enclosure Sqrt(Enclosure a) {
  return a.lower > 0 ? Between(std::sqrt(a.lower), std::sqrt(a.upper))
                     : kUndefined;
}

Enclosure Exp(Enclosure a) {
  return Between(std::exp(a.lower), std::exp(a.upper));
}

Enclosure Log(Enclosure a) {
  return a.lower > 0 ? Between(std::log(a.lower), std::log(a.upper))
                     : kUndefined;
}

Enclosure Atan(Enclosure a) {
  return Between(std::atan(a.lower), std::atan(a.upper));
}

Enclosure Sin(Enclosure a) {
  return WithExtrema(Between(std::sin(a.lower), std::sin(a.upper)), a, 0.5);
}

Enclosure Cos(Enclosure a) {
  return WithExtrema(Between(std::cos(a.lower), std::cos(a.upper)), a, 0);
}

}  // namespace kinshape::symbolic
