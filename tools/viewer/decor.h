// Shapes that are added to a scene: a sky, a floor, shadows and arrows.
#pragma once

#include <array>

#include "drawing/figure.h"

namespace kinshape::viewer {

using Color = std::array<float, 4>;

// Returns null if the scene is full, or the link has no length.
mjvGeom* AddLink(mjvScene& scene, mjtGeom type, double width, const Point& from,
                 const Point& to, const Color& color);

// Adds a light from above to a scene that has only its headlight.
void AddSun(mjvScene& scene);

// Adds the shadows of what is in the scene so far. A model without a sky gets
// one. One without a plane gets a floor round `ground`, with a grid that suits
// a machine of this radius.
void AddStage(const mjModel* model, const mjvCamera& camera,
              const Point& ground, double radius, mjvScene& scene);

// A straight arrow for a force, or an arc for a torque, which no shape hides
// from `eye`. The load's vector has a length of at most one.
void AddArrow(mjvScene& scene, const Load& load, double size, const Point& eye);
void AddFlame(mjvScene& scene, const Point& nozzle, const Point& reach,
              double width);

}  // namespace kinshape::viewer
