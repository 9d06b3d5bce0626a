// Machines with other than one free joint, as scenario text for Prepare.
#pragma once

#include <string>

namespace kinshape::testing {

// A rod whose motor gives 40 % of its weight's torque, from hanging.
inline constexpr const char* kWeakPendulum =
    "{system: {plugin: formula, coordinates: [angle], inertia: 1 / 3, "
    "potential: 5 * cos(angle), input_matrix: 1}, "
    "actuators: {limit: 2}, controller: {swing_up: true}, initial: {q: pi}, "
    "simulation: {duration: 10, control_period: 0.05, log_period: 0.05}}";

// A cart with a chain of rods on it, which starts 0.01 off in every joint and
// runs for 1 s. `joints` has a letter for the cart and each rod: d for driven,
// f for free.
std::string ChainScenario(const std::string& joints, bool hangs);

}  // namespace kinshape::testing
