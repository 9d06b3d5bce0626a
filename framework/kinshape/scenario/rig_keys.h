// The keys controller.integral and controller.friction.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kinshape/scenario/value.h"

namespace kinshape {

// What is left out is the plant's.
struct FrictionChoice {
  std::optional<Vector> viscous = {};
  std::optional<Vector> coulomb = {};
  std::optional<double> velocity = {};
  std::optional<double> share = {};
};

// Numbers that are left out are designed.
struct RigChoice {
  bool integral = false;
  std::optional<double> time_constant = {};
  std::optional<double> bandwidth = {};  // Of estimated velocities.
  std::optional<FrictionChoice> friction = {};
};

RigChoice ReadRig(const Value& controller,
                  const std::vector<std::string>& joints);

// Adds only the keys that are in use.
void WriteRig(const RigChoice& choice, Node& controller);

}  // namespace kinshape
