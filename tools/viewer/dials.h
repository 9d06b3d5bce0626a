// The numbers of a scenario that the window lets one change.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"

namespace kinshape::viewer {

struct Dial {
  std::string group;
  std::string name;
  std::string unit;
  double value;
  Interval range;  // Of its slider. A typed value may lie outside.
  bool logarithmic = false;
};

struct Setting {
  Dial dial;  // As the scenario was loaded.
  std::function<double(const Scenario&)> get;
  std::function<void(Scenario&, double)> set;
  int target_joint = -1;  // Of a target, whose other joints may have to follow.
};

// Leaves out those that cannot move without breaking the design.
std::vector<Setting> SettingsOf(const Experiment& experiment,
                                const Workbench& workbench);

// The experiment's scenario with one number changed. What was written as a
// formula in the constants stays one, unless it holds that number.
Document WithSetting(const Experiment& experiment, const Setting& setting,
                     double value);

// Whether a run of `before` can go on with the controller of `after`.
bool SameRun(const Scenario& before, const Scenario& after);

}  // namespace kinshape::viewer
