#pragma once

#include <functional>
#include <string>
#include <vector>

#include "kinshape/shaping/checks/finding.h"
#include "kinshape/shaping/design/default_weights.h"
#include "kinshape/shaping/law/shaping_law.h"

namespace kinshape {

// An estimate of the region of attraction. Hd never rises, so a start in the
// part of {Hd < level} that surrounds the target stays there. The level is the
// largest found at which that part keeps inside the domain and the limits and
// holds no other equilibrium. It is sampled along rays, so it is no proof.
struct Basin {
  double level = 0;
  std::string limited_by;
};

// Names what the machine meets at a configuration; empty if nothing.
using Obstacles = std::function<std::string(const Vector&)>;

// A design that is tuned for its level finds the gaps of one search, so it
// needs many.
inline constexpr int kThoroughSearches = 40;

Basin EstimateBasin(const ShapingLaw& law, const Limits& limits,
                    const Obstacles& obstacles = nullptr, int searches = 1);

// Whether (q, v) is under the level and in the part around the target.
bool InBasin(const ShapingLaw& law, const Basin& basin, const Vector& q,
             const Vector& v);

// The same for many states, on one thread. `law` must outlive the result.
std::function<bool(const Vector& q, const Vector& v)> BasinTest(
    const ShapingLaw& law, const Basin& basin);

Finding DescribeBasin(const Basin& basin);
// Also says whether the start (q, v) lies in the basin, and warns if not.
Finding DescribeBasin(const ShapingLaw& law, const Basin& basin,
                      const Vector& q, const Vector& v);

}  // namespace kinshape
