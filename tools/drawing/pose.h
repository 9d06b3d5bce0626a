// Where the parts of a scene are.
#pragma once

#include <vector>

#include "drawing/drawing_api.h"
#include "kinshape/sdk/system.h"

namespace kinshape {

// Whether q is too large to draw, or not finite.
inline bool HasDiverged(const Vector& q) { return !(q.norm() < 1e4); }

bool GeomMoves(const mjModel* model, int geom);
// Whether its own colour is MuJoCo's default grey.
bool IsUnpainted(const mjModel* model, int geom);

// The site called "tip", or else the centre of mass of a free base or of the
// last body.
Point Tip(const mjModel* model, const mjData* data);

// A rod drawn for a body without geoms, as in a URDF whose meshes are missing.
struct BareLink {
  Point anchor;
  Point end;
  Point axis;
};
std::vector<BareLink> BareLinks(const mjModel* model, const mjData* data);

}  // namespace kinshape
