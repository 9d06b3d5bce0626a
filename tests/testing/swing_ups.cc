#include "testing/swing_ups.h"

#include <utility>

namespace kinshape::testing {

std::string Planned(const std::string& scenario,
                    const std::vector<std::string>& overrides) {
  return WriteScenario(Prepare(scenario, overrides).scenario).Yaml();
}

int TimesIn(const Recording& run, Mode mode) {
  int entries = 0;
  std::optional<Mode> last;
  for (const Sample& sample : run.log)
    entries += std::exchange(last, sample.mode) != mode && last == mode ? 1 : 0;
  return entries;
}

bool GetsUpAtOnce(const Recording& run) {
  return TimesIn(run, Mode::kSwinging) == 1 &&
         TimesIn(run, Mode::kCalming) == 0 &&
         run.log.back().mode == Mode::kHolding;
}

}  // namespace kinshape::testing
