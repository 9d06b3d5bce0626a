#pragma once

#include <optional>

#include "kinshape/control/rig/friction.h"

namespace kinshape {

// What is added to a law for a real machine.
struct Rig {
  std::optional<double> time_constant = {};  // Of integral action (s).
  std::optional<double> bandwidth = {};      // Of estimated velocities (rad/s).
  std::optional<Friction> friction = {};

  bool remembers() const { return time_constant || bandwidth; }
  bool any() const { return remembers() || friction; }
};

}  // namespace kinshape
