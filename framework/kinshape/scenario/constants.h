// The formulas that tie a scenario's numbers to its constants.
#pragma once

#include <string>
#include <vector>

#include "kinshape/scenario/scenario.h"

namespace kinshape {

// Writes `now` with every default filled in, as WriteScenario does. A number
// that is still as it was `asked` keeps its formula of the constants from
// `written`, the document that `asked` was read from.
Document WriteWithFormulas(const Scenario& now, const Scenario& asked,
                           const Document& written);

// Whether a formula under one of `paths` depends on the constant, directly or
// through other constants and definitions.
bool UsesConstant(const Document& document, const std::string& constant,
                  const std::vector<std::string>& paths);

// If `key` is constants.NAME or plant.constants.NAME and setting it would
// change nothing, returns a message that says so. Otherwise returns "".
std::string WhyConstantIsIdle(const Document& document, const std::string& key);

}  // namespace kinshape
