// Sets up the watchdog of control/runtime, and words its verdicts.
#pragma once

#include <string>

#include "kinshape/control/runtime.h"

namespace kinshape {

// What may keep a sound machine from following its model.
struct Disturbances {
  Vector position_noise;  // Standard deviations.
  Vector dry_friction;
  double lateness;  // In seconds.
};

runtime::WatchdogParameters DesignWatchdog(const Law& law,
                                           const runtime::Machine& machine,
                                           const Disturbances& expected);

// The likely cause with its remedy, or "" if there is no fault.
std::string DescribeFault(const SystemInfo& info, int cause, int part);

}  // namespace kinshape
