#pragma once

#include "drawing/drawing_api.h"

namespace kinshape::viewer {

// Adds a flattened copy of each solid that is in `scene` so far to each of its
// planes, `lift` above it. Unlike a shadow map's, the edges are exact, and
// whatever is added later casts none.
void AddShadows(mjvScene& scene, double lift);

}  // namespace kinshape::viewer
