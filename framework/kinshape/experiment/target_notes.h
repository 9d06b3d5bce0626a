// What `design` says about its target, and about others that it could take.
#pragma once

#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"

namespace kinshape {

struct OtherTarget {
  std::string what;  // "upright", "hanging", or a keyframe.
  // Arguments for --set. There are none if `what` says why it is no target.
  std::vector<std::string> settings;
};

struct TargetNotes {
  std::string stance;  // "hanging", "balanced" or "neutral".
  std::string meaning;
  std::vector<OtherTarget> others;
};

TargetNotes DescribeTarget(const Experiment& experiment);

}  // namespace kinshape
