// Explains why there is no swing-up: the active constraint, and how to lift it.
#pragma once

#include <string>

#include "kinshape/control/swing_up/search.h"

namespace kinshape {

// Names what keeps the machine from hanging at `rest`, or returns "".
std::string ExplainBlockedRest(const Planner& planner, const Vector& rest);

// Searches again from `rest` with one kind of limit lifted at a time.
std::string ExplainFailedSearch(const Planner& planner, const Vector& rest);

}  // namespace kinshape
