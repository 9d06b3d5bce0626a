#pragma once

#include "kinshape/plant/scene_model.h"
#include "kinshape/sdk/finding.h"

namespace kinshape {

// Compares MuJoCo's M, bias forces and G with the system's at random states.
Finding CheckScene(const SceneModel& scene, const System& system);

}  // namespace kinshape
