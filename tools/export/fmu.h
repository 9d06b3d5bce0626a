// The exported controller as a co-simulation unit of FMI 2.0.
#pragma once

#include "export/sources.h"

namespace kinshape::exporting {

// The archive holds the C source, and a library that is compiled for this
// computer.
SourceFile MakeFmu(const Parts& parts, const Naming& naming,
                   const Sources& sources);

}  // namespace kinshape::exporting
