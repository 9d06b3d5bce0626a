// The design of the velocity estimator. docs/rig.md gives the method.
#pragma once

#include "kinshape/shaping/law.h"

namespace kinshape {

// The standard deviation that `position_noise` gives the input most affected,
// as a share of what that input can give.
double InputNoise(const Law& law, const Limits& limits, double period,
                  const Vector& position_noise, double bandwidth);

// A bandwidth in rad/s that is well above the law's poles, as far as `period`
// and the noise allow.
double ChooseBandwidth(const Law& law, const Limits& limits, double period,
                       const Vector& position_noise);

}  // namespace kinshape
