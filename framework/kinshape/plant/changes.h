// Sets the numbers of a compiled model by name.
#pragma once

#include <vector>

#include "kinshape/plant/mujoco_api.h"

namespace kinshape {

// A body without a name is called after its first joint, or "base" if that is
// free. Returns "" if it has neither.
std::string BodyName(const mjModel* model, int body,
                     const std::vector<Coordinate>& joints);

// Applies `changes`, and returns every number that could be changed, as it then
// is. Throws InputError for an unknown name. Call mj_setConst afterwards.
std::vector<SceneEdit> ChangeNumbers(const std::vector<SceneEdit>& changes,
                                     const std::vector<Coordinate>& joints,
                                     mjModel* model);

}  // namespace kinshape
