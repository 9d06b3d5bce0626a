#pragma once

#include "kinshape/sdk/types.h"

namespace kinshape {

// How a law did in a short run.
struct Trial {
  bool settles = false;  // It settles inside the joint limits.
  // It also keeps within the input limits and kViolentInput.
  bool gentle = false;
  // The settling time, multiplied by a penalty if the run is not gentle.
  double cost = kInfinity;
  double settling_time = kInfinity;
  // The largest error of the second half in natural units; infinite if it fell.
  double late_error = kInfinity;
  bool strains = false;  // An input saturates or is violent.

  bool IsBetterThan(const Trial& other) const {
    return settles || other.settles
               ? cost < other.cost
               : (strains ? 1.5 : 1) * late_error <
                     (other.strains ? 1.5 : 1) * other.late_error;
  }
};

}  // namespace kinshape
