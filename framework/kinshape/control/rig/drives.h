#pragma once

#include "kinshape/control/runtime.h"

namespace kinshape {

// Sets up the stage of control/runtime that commands the system's drives.
// `limits` leave room for the compensation of a dead zone.
runtime::DriveParameters DesignDrives(const Law& law, const Limits& limits,
                                      double period);

}  // namespace kinshape
