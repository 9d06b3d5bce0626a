// What `design` tells of its target, and of the others that it could have had.
#pragma once

#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"

namespace kinshape {

struct OtherTarget {
  std::string what;  // "upright", "hanging", or a keyframe.
  // For --set. None if it cannot be a target, and `what` then says why.
  std::vector<std::string> settings;
};

struct TargetNotes {
  std::string stance;  // "hanging", "balanced" or "neutral".
  std::string meaning;
  std::vector<OtherTarget> others;
};

TargetNotes DescribeTarget(const Experiment& experiment);

}  // namespace kinshape
