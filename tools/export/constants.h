#pragma once

#include "export/c_text.h"
#include "export/parts.h"

namespace kinshape::exporting {

// Chooses the pieces of C that `parts` needs, and gives them their numbers.
void SetConstants(const Parts& parts, CText& text);

}  // namespace kinshape::exporting
