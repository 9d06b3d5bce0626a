#pragma once

#include <string>

#include "kinshape/design/settings.h"
#include "kinshape/sdk/system.h"

namespace kinshape {

// Reads the rows of a path, in SI units, from a file that is saved as a rig's
// log may be. Unlike a log, it must not lose a row. Throws InputError.
PathChoice ReadPathTable(const std::string& file, const SystemInfo& info);

}  // namespace kinshape
