// From a valid experiment to verified C. docs/export.md gives the method.
#pragma once

#include <cstddef>

#include "export/sources.h"
#include "export/verification.h"

namespace kinshape::exporting {

struct Export {
  Sources sources;
  std::size_t state_bytes = 0;
  Summary library_run;
  Verification verification;
};

// Throws InputError if the controller cannot be exported, or not be compiled.
Export ExportController(const Experiment& experiment, const Naming& naming);

}  // namespace kinshape::exporting
