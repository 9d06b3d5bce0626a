// Fits a system with the drives that a scenario describes by their datasheets.
#pragma once

#include <vector>

#include "kinshape/scenario/scenario.h"

namespace kinshape {

// Returns the drives of `choice`, and those that a URDF's interfaces ask for.
// `scene` may be null.
std::vector<DriveChoice> DrivesOf(const SystemChoice& choice,
                                  const SystemInfo& info,
                                  const SceneModel* scene);

// Changes the drive's input in `info`, and writes into `drive` the gains that
// its bandwidth stands for. Throws InputError if the input cannot have a drive.
MotorChange FitDrive(const System& plain, DriveChoice& drive, SystemInfo& info);

// `plain` with these changes, and described by `info`.
std::shared_ptr<const System> Refit(std::shared_ptr<const System> plain,
                                    SystemInfo info,
                                    std::vector<MotorChange> changes = {});

}  // namespace kinshape
