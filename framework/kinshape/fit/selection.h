// Decides which unknowns the logs bear out, and leaves the others as they were.
#pragma once

#include <vector>

#include "kinshape/fit/uncertainty.h"

namespace kinshape::fit {

std::vector<int> Without(std::vector<int> all, const std::vector<int>& some);

struct Selected {
  // It is widened to cover a fit to other logs, and allows for those that were
  // kept.
  Posterior posterior;
  std::vector<bool>
      determined;         // Whether the logs show each unknown by itself.
  std::vector<int> kept;  // These stay at the user's values.
};

// `shooting` has been solved for `free`, and ends at the result. The unknowns
// in `later` are fitted last, with all others held.
Selected SelectUnknowns(const Unknowns& unknowns, const std::vector<int>& free,
                        const std::vector<int>& later, Shooting& shooting);

}  // namespace kinshape::fit
