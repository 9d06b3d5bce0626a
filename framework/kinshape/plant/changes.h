// Sets the numbers of a compiled model by name.
#pragma once

#include <vector>

#include "kinshape/plant/mujoco_api.h"

namespace kinshape {

// Applies `changes`, and returns every number that could be changed, as it then
// is. Throws InputError for an unknown name. Call mj_setConst afterwards.
std::vector<SceneEdit> ChangeNumbers(const std::vector<SceneEdit>& changes,
                                     mjModel* model);

}  // namespace kinshape
