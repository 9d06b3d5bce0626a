// Working with the limits of joints, inputs and drives.
#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "kinshape/sdk/limits.h"

namespace kinshape {

// The two limits of input `i`, which has a drive. The change of the effort is
// left out of an input that is a rate, since a stiff servo needs little effort.
DriveLimit SetpointLimit(const SystemInfo& info, int i, const Interval& range);
DriveLimit InputLimit(const SystemInfo& info, int i, const Interval& range);

// The input that gives `effort` during this motion. Without `a`, the
// acceleration is the model's.
Vector InputFor(const SystemInfo& info, const Vector& q, const Vector& v,
                const Vector& a, const Vector& effort);
Vector InputFor(const System& system, const Vector& q, const Vector& v,
                const Vector& effort);

bool HasDrives(const SystemInfo& info);

// By how much each output that has a minimum exceeds it.
Eigen::VectorXd OutputMargins(const System& system, const Vector& q,
                              const Vector& v, const Vector& effort);

// How far a box of states reaches to each side of rest at the target.
struct StateBox {
  Vector q;
  Vector v;
};

// Names what the machine meets at a configuration; empty if nothing.
using Obstacles = std::function<std::string(const Vector&)>;

inline void Intersect(Interval& range, const Interval& other) {
  range = {std::max(range.lower, other.lower),
           std::min(range.upper, other.upper)};
}

// The distance to the nearer end. It is negative outside the range.
inline double RoomAround(const Interval& range, double center) {
  return std::min(range.upper - center, center - range.lower);
}

inline Interval Scaled(const Interval& range, double factor) {
  const auto [lower, upper] =
      std::minmax({range.lower * factor, range.upper * factor});
  return {lower, upper};
}

inline bool IsWithin(const std::vector<Interval>& ranges,
                     const Vector& values) {
  for (int i = 0; i < std::ssize(ranges); ++i) {
    if (!(values[i] >= ranges[i].lower && values[i] <= ranges[i].upper))
      return false;
  }
  return true;
}

inline Vector Clipped(const std::vector<Interval>& ranges, Vector values) {
  for (int i = 0; i < std::ssize(ranges); ++i)
    values[i] = std::clamp(values[i], ranges[i].lower, ranges[i].upper);
  return values;
}

inline bool AnyBounded(const std::vector<Interval>& ranges) {
  return std::ranges::any_of(ranges, &Interval::bounded);
}

}  // namespace kinshape
