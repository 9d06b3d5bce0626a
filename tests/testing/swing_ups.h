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

// How many times the run is in this mode after it was not.
int TimesIn(const Recording& run, Mode mode);
// Whether the first attempt of a swing-up succeeds, and the machine stays up.
bool GetsUpAtOnce(const Recording& run);

}  // namespace kinshape::testing
