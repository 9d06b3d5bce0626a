// Advice on which joints to hold still.
#pragma once

#include <string>
#include <vector>

#include "kinshape/sdk/system.h"

namespace kinshape {

// The free joints that have to be held for the rest of the machine to be
// controllable at `target`. No one of them can be left out of the result.
std::vector<int> UncontrollableJoints(const System& system,
                                      const Vector& target);

// The command-line option that locks the joints `more`, and keeps `locked`.
std::string LockOption(std::vector<JointLock> locked,
                       const std::vector<std::string>& more);

}  // namespace kinshape
