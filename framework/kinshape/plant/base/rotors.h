// Finds the wheels of a compiled model, and the floor under them. `data` must
// hold the kinematics and the centres of mass.
#pragma once

#include <optional>
#include <vector>

#include "kinshape/plant/geometry.h"

namespace kinshape {

// Files from CAD are this far from straight, in radians.
inline constexpr double kAskew = 0.02;

// A balanced body at the end of a chain, on a hinge that turns without end.
struct Rotor {
  int joint;
  Point axis;
  Point center;
  double radius = 0;  // Zero unless it has a round shape.
  bool collides = false;
};

// With `carriers`, a rotor may also have further joints on it.
std::vector<Rotor> FindRotors(const mjModel* model, const mjData* data,
                              bool carriers = false);

// The height of the highest level plane or fixed box under `point`.
std::optional<double> FindFloor(const mjModel* model, const mjData* data,
                                const Point& point);

}  // namespace kinshape
