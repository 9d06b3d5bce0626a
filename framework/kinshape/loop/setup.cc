#include "kinshape/loop/setup.h"

#include <algorithm>
#include <cmath>

#include "kinshape/support/time_steps.h"

namespace kinshape {

double Stepping::InputPeriod() const {
  return std::max(timestep, control_period);
}

std::int64_t Stepping::Steps(double time) const {
  return std::llround(time / timestep);
}

double Stepping::Time(std::int64_t steps) const {
  return TimeOfSteps(steps, timestep);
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
