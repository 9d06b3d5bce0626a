// Finds the wheels and the floor of a model, as the file draws it.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "kinshape/plant/geometry.h"

namespace kinshape {

// A balanced body at the end of a chain, on a hinge that turns without end.
struct Rotor {
  int joint;
  Point axis;
  Point center;
  double radius = 0;  // Zero unless it has a round shape.
  bool collides = false;
};

std::vector<Rotor> FindRotors(const mjModel* model, const mjData* data);

// The pairs of rotors that lie apart on one level line.
std::vector<std::pair<Rotor, Rotor>> FindAxles(
    const std::vector<Rotor>& rotors);

// The height of the highest level plane or fixed box under `point`.
std::optional<double> FindFloor(const mjModel* model, const mjData* data,
                                const Point& point);

}  // namespace kinshape
