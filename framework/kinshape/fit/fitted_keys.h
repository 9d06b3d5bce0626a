// Puts the outcome of a fit into the keys of its scenario.
#pragma once

#include <initializer_list>

#include "kinshape/fit/fit.h"

namespace kinshape::fit {

// Returns the user's scenario with the fitted numbers, the corrections of the
// columns, a sweep over the draws, and absolute paths. What else it changes
// goes into the fit's warnings.
Document WithFittedKeys(const Unknowns& unknowns, const Registry& registry,
                        const std::vector<RigLog>& logs, Fit& fit);

// Returns whether the document had any of these keys.
bool EraseAll(Document& document, std::initializer_list<const char*> keys);

}  // namespace kinshape::fit
