// The volume of the safe level set inside a box of states. This is sampled.
#pragma once

#include "kinshape/shaping/checks/basin.h"

namespace kinshape {

// How far the box reaches to each side of rest at the target.
struct StateBox {
  Vector q;
  Vector v;
};

// These give errors of about 0.3 % and, for a search, 2 % with two joints.
inline constexpr int kVolumeSamples = 20'000;
inline constexpr int kQuickVolumeSamples = 600;

double VolumeInBox(const ShapingLaw& law, const Basin& basin,
                   const StateBox& box, int samples);

Finding DescribeVolume(double volume, const StateBox& box);

}  // namespace kinshape
