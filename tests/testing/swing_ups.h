// Swing-ups that are planned once and then run in many ways.
#pragma once

#include <string>
#include <vector>

#include "testing/experiments.h"

namespace kinshape::testing {

inline constexpr const char* kDfkiSwingUp = "pendubot/dfki_swing_up.yaml";

// The filled-in scenario, as text for Prepare.
std::string Planned(const std::string& scenario,
                    const std::vector<std::string>& overrides = {});

// The modes of a run in order, such as "102".
std::string ModesOf(const Recording& run);

}  // namespace kinshape::testing
