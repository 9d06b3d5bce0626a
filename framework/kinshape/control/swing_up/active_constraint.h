// Why there is no swing-up: the limit that binds, and what to do about it.
#pragma once

#include <string>

#include "kinshape/control/swing_up/search.h"

namespace kinshape {

// What keeps the machine from hanging at `rest`; empty if nothing.
std::string ExplainBlockedRest(const Planner& planner, const Vector& rest);

// Searches again from `rest` with one kind of limit lifted at a time.
std::string ExplainFailedSearch(const Planner& planner, const Vector& rest);

}  // namespace kinshape
