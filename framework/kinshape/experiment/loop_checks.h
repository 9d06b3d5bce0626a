// The checks of the loop that a scenario states, round a valid design.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"

namespace kinshape {

// The words for each part of the scenario that the poles take in, such as "a
// delay of 0.01 s". The time step of the simulation is none.
std::vector<std::string> StatedPartsInWords(const Experiment& experiment);

// The poles of the loop at its first target, slowest first.
std::vector<std::complex<double>> StatedPoles(const Experiment& experiment);

// The row `poles` for the first target at which the loop is not stable, or else
// for the first target. Returns nullopt if the loop is the ideal one, which the
// design has checked.
std::optional<Finding> CheckStatedLoop(const Experiment& experiment);

// The delay margin at the first target and, if the loop is stable there, the
// two gain margins.
std::vector<Finding> CheckMargins(const Experiment& experiment);

}  // namespace kinshape
