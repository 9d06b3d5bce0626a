// The keys under controller.swing_up.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kinshape/design/settings.h"
#include "kinshape/scenario/value.h"

namespace kinshape {

// Returns nullopt if the key is absent or false.
std::optional<SwingUpChoice> ReadSwingUp(
    const Value& value, const std::vector<std::string>& joints);

Node SwingUpNode(const SwingUpChoice& choice);

}  // namespace kinshape
