// Sets up the watchdog of the run-time controller.
#pragma once

#include "kinshape/runtime/c99.h"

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

}  // namespace kinshape
