#pragma once

#include <optional>

#include "kinshape/loop/setup.h"
#include "kinshape/loop/summary.h"

namespace kinshape {

// The status of a run and a rough settling time, from the lean loop. The other
// metrics are null. Returns nullopt unless the loop is ideal and the machine
// clearly settles, falls or leaves the law's domain; the full loop then
// decides.
std::optional<Summary> QuickVerdict(const RunSetup& setup);

}  // namespace kinshape
