#include "testing/swing_ups.h"

namespace kinshape::testing {

std::string Planned(const std::string& scenario,
                    const std::vector<std::string>& overrides) {
  return WriteScenario(Prepare(scenario, overrides).scenario).Yaml();
}

std::string ModesOf(const Recording& run) {
  std::string modes;
  for (const Sample& sample : run.log) {
    const char mode =
        sample.mode ? static_cast<char>('0' + static_cast<int>(*sample.mode))
                    : '-';
    if (!modes.ends_with(mode)) modes += mode;
  }
  return modes;
}

}  // namespace kinshape::testing
