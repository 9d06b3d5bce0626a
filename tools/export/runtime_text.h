#pragma once

#include "export/c_text.h"
#include "export/parts.h"

namespace kinshape::exporting {

// Gives the templates the text of the run-time controller, with `name` and
// `capitals` in place of its word "controller", and its parameters.
void SetRuntime(const Parts& parts, const std::string& name,
                const std::string& capitals, CText& text);

}  // namespace kinshape::exporting
