#pragma once

#include "kinshape/plant/plant.h"

namespace kinshape {

// Runs `whole`, which is the plant of all of `scene`, and shows only the
// coordinates of the scene's Reduction. The others are its own states.
std::unique_ptr<Plant> MakeReducedPlant(const SceneModel& scene,
                                        std::unique_ptr<Plant> whole);

}  // namespace kinshape
