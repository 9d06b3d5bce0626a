#pragma once

#include <cmath>
#include <cstdint>

namespace kinshape {

// Dividing by a whole rate gives 0.3, where multiplying gives
// 0.30000000000000004.
inline double TimeOfSteps(std::int64_t steps, double timestep) {
  const double rate = std::round(1 / timestep);
  return 1 / rate == timestep ? static_cast<double>(steps) / rate
                              : static_cast<double>(steps) * timestep;
}

}  // namespace kinshape
