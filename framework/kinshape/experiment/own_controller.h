// A controller of the user's own, in place of the one that was designed.
#pragma once

#include <functional>
#include <string>

#include "kinshape/sdk/types.h"

namespace kinshape {

class Registry;
struct Experiment;

// What the results give as their law.
inline constexpr const char* kOwnLaw = "own";

struct OwnController {
  std::string name;
  // It is called once in each control period, with the readings of the sensors.
  std::function<Vector(double time, const Vector& q, const Vector& v)> input;
};

// The plant, its effects, the targets and the metrics stay. The design need not
// be valid, but a scene must agree with its equations, and a planned move
// exist.
void UseOwnController(const OwnController& controller, const Registry& registry,
                      Experiment& experiment);

}  // namespace kinshape
