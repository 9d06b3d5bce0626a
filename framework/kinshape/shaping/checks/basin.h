#pragma once

#include <functional>
#include <string>
#include <vector>

#include "kinshape/model/limits.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/sdk/finding.h"
#include "kinshape/shaping/law/shaping_law.h"

namespace kinshape {

// A region of attraction. Hd never rises, so a start in the part of {Hd <
// level} that surrounds the target stays there. That part keeps inside the
// domain and the limits, which include those of speeds and the minima of
// outputs, and holds no other equilibrium.
struct Basin {
  double level = 0;
  std::string limited_by;
  bool at_obstacle = false;  // Whether a contact or a tendon sets the level.
  Evidence evidence = Evidence::kSampled;
  std::string grounds = {};  // What is proved, or why nothing is.
};

// Whether the law is energy shaping with nothing added, so that Hd never rises.
inline bool HasSafeLevel(const Law& law) {
  return law.shaping() != nullptr && law.local().correction() == nullptr;
}

// Tuning for a high level exploits whatever one search misses, so such a design
// needs many.
inline constexpr int kThoroughSearches = 40;

// Sampling can only overestimate the lowest level at which something is met, so
// an estimate is this share of the lowest that was found.
inline constexpr double kSampledShare = 0.95;

// Samples along rays, so it is no proof. symbolic/safe_level.h has one.
Basin EstimateBasin(const ShapingLaw& law, const Limits& limits,
                    const Obstacles& obstacles = nullptr, int searches = 1);

// Whether (q, v) is under the level and in the part around the target.
bool InBasin(const ShapingLaw& law, const Basin& basin, const Vector& q,
             const Vector& v);

// The same for many states, on one thread. `law` must outlive the result.
std::function<bool(const Vector& q, const Vector& v)> BasinTest(
    const ShapingLaw& law, const Basin& basin);

Finding DescribeBasin(const Basin& basin, const std::string& of_start = "");
// Also says whether the start (q, v) lies in the basin, and warns if not.
Finding DescribeBasin(const ShapingLaw& law, const Basin& basin,
                      const Vector& q, const Vector& v);

// These give errors of about 0.3 % and, for a search, 2 % with two joints.
inline constexpr int kVolumeSamples = 20'000;
inline constexpr int kQuickVolumeSamples = 600;

double VolumeInBox(const ShapingLaw& law, const Basin& basin,
                   const StateBox& box, int samples);

Finding DescribeVolume(const Basin& basin, double volume, const StateBox& box);

}  // namespace kinshape
