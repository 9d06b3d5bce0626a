// The ranges that a run has to stay in.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "kinshape/sdk/system.h"

namespace kinshape {

// The range of a drive's input or setpoint, each of which is a sum of its
// effort and the position, velocity and acceleration of its joint.
struct DriveLimit {
  int input;
  Drive drive;
  double per_effort;
  std::array<double, 3> per_motion;
  double offset;
  Interval range;

  double At(const Vector& q, const Vector& v, const Vector& a,
            const Vector& effort) const {
    return per_effort * effort[input] + per_motion[0] * drive.PartOf(q) +
           per_motion[1] * drive.PartOf(v) + per_motion[2] * drive.PartOf(a) +
           offset;
  }
};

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

struct Limits {
  std::vector<Interval> inputs;  // Of the efforts, which a law works with.
  std::vector<Interval> joints;
  std::vector<DriveLimit> drives = {};
  // Of what is sent to the actuators. If it is empty, it is `inputs`.
  std::vector<Interval> commands = {};
  // Of the joints' velocities. It is empty if none has a limit.
  std::vector<Interval> speeds = {};

  const std::vector<Interval>& OfCommands() const {
    return commands.empty() ? inputs : commands;
  }
  // The nearest effort that the drives can give at this state.
  Vector WithinDrives(const System& system, const Vector& q, const Vector& v,
                      Vector effort) const;
};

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
