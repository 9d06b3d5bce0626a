// Finds reversed signs, zeros that are far off, and slips of the unit.
#pragma once

#include <vector>

#include "kinshape/fit/shooting.h"

namespace kinshape::fit {

// The q_, u_ and force_ names of a machine.
std::vector<std::string> SignalNames(const SystemInfo& info);

// The model's position is gain * reading - zero.
struct Wiring {
  explicit Wiring(const SystemInfo& info);

  std::vector<Stretch> Applied(std::vector<Stretch> stretches) const;
  // Of the signals, in the order of SignalNames.
  Eigen::VectorXd Signs() const;
  // How many things differ from a rig that is wired as its model.
  int Mistakes() const;

  Vector gain;
  Vector zero;
  Eigen::VectorXd sign;  // Of each input, and then of each joint's known force.
};

struct RoughFit {
  Wiring wiring;
  Eigen::VectorXd x;
};

// Fits short stretches under the likeliest wirings, and returns the best. Of
// two that mirror each other, it takes the one with fewer mistakes.
RoughFit FitWithWiring(const Unknowns& unknowns,
                       const std::vector<Stretch>& stretches, int jobs);

}  // namespace kinshape::fit
