// Where the parts of a scene are.
#pragma once

#include <vector>

#include "drawing/drawing_api.h"

namespace kinshape {

void Pose(const mjModel* model, const Vector& q, mjData* data);
// Also the centres of mass, which tendons, lights and a pull need.
void PoseWithTendons(const mjModel* model, const Vector& q, mjData* data);

// Too far out to frame, or not finite.
inline bool HasDiverged(const Vector& q) { return !(q.norm() < 1e4); }

bool GeomMoves(const mjModel* model, int geom);

// The site called "tip", or else the last body's centre of mass.
Point Tip(const mjModel* model, const mjData* data);

// Stands in for a body that has no shape, as in a URDF whose meshes are
// missing.
struct BareLink {
  Point anchor;
  Point end;
  Point axis;
};
std::vector<BareLink> BareLinks(const mjModel* model, const mjData* data);

}  // namespace kinshape
