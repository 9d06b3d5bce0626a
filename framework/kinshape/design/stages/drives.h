#pragma once

#include "kinshape/runtime/c99.h"

namespace kinshape {

// Sets up the stage of the run-time controller that commands the system's
// drives. `limits` leave room for the compensation of a dead zone.
runtime::DriveParameters DesignDrives(const Law& law, const Limits& limits,
                                      double period);

}  // namespace kinshape
