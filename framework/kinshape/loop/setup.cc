#include "kinshape/loop/setup.h"

#include <algorithm>
#include <cmath>

namespace kinshape {

double Stepping::InputPeriod() const {
  return std::max(timestep, control_period);
}

std::int64_t Stepping::Steps(double time) const {
  return std::llround(time / timestep);
}

// Dividing by a whole rate gives 0.3, where multiplying gives
// 0.30000000000000004.
double Stepping::Time(std::int64_t steps) const {
  const double rate = std::round(1 / timestep);
  return 1 / rate == timestep ? static_cast<double>(steps) / rate
                              : static_cast<double>(steps) * timestep;
}

void Effects::MendWiring() {
  gain = gain.cwiseAbs();
  position_gain.setOnes();
  position_offset.setZero();
}

bool Effects::has_friction() const {
  return (viscous_friction + coulomb_friction).sum() > 0;
}

}  // namespace kinshape
