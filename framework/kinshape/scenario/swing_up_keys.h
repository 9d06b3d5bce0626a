// The keys under controller.swing_up.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kinshape/control/swing_up/plan.h"
#include "kinshape/scenario/value.h"

namespace kinshape {

struct SwingUpChoice {
  SwingWeights weights;
  std::vector<Plan> plans = {};  // For each target, one from each rest pose.
  bool replan = false;
};

// Returns nullopt if the key is absent or false.
std::optional<SwingUpChoice> ReadSwingUp(
    const Value& value, const std::vector<std::string>& joints);

Node SwingUpNode(const SwingUpChoice& choice);

}  // namespace kinshape
