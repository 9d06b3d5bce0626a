// A controller of the user's own, in place of the one that was designed.
#pragma once

#include <functional>
#include <string>

#include "kinshape/sdk/types.h"

namespace kinshape {

struct Experiment;

// What the results give as their law.
inline constexpr const char* kOwnLaw = "own";

struct OwnController {
  std::string name;
  // It is called once in each control period, with the readings of the sensors.
  std::function<Vector(double time, const Vector& q, const Vector& v)> input;
};

// The plant, its effects, the targets and the metrics stay. The design must be
// valid, except that the start may lie outside its domain.
void UseOwnController(const OwnController& controller, Experiment& experiment);

}  // namespace kinshape
