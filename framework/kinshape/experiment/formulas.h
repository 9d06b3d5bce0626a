#pragma once

#include <vector>

#include "kinshape/experiment/results.h"
#include "kinshape/symbolic/law_sheet.h"

namespace kinshape {

// The machine and the law for its first target, as mathematics. Throws
// InputError unless the design is valid.
std::vector<symbolic::Section> FormulasOf(
    const Experiment& experiment, const symbolic::SheetOptions& options);

Json FormulasJson(const std::vector<symbolic::Section>& sections);

}  // namespace kinshape
