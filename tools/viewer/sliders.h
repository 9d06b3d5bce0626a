// The numbers of a scenario that the window lets one change.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"

namespace kinshape::viewer {

struct Slider {
  std::string group;
  std::string name;
  std::string unit;
  double value;
  Interval range = {};  // A typed value may lie outside it.
  bool logarithmic = false;
};

struct Setting {
  Slider slider;  // Holds the value that the scenario was loaded with.
  std::function<double(const Scenario&)> get;
  std::function<void(Scenario&, double)> set;
  int target_joint = -1;  // The joint, if this sets a target coordinate.
};

// Lists the settings, except those that cannot move without breaking the
// design.
std::vector<Setting> SettingsOf(const Experiment& experiment,
                                const Workbench& workbench);

// Returns the scenario with one number changed. Formulas in the constants stay
// formulas, except in the entry that holds that number.
Document WithSetting(const Experiment& experiment, const Setting& setting,
                     double value);

// Whether a run of `before` can go on with the controller of `after`.
bool SameRun(const Scenario& before, const Scenario& after);

}  // namespace kinshape::viewer
