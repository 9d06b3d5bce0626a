// Where the parts of a scene are.
#pragma once

#include <vector>

#include "drawing/drawing_api.h"

namespace kinshape {

void Pose(const mjModel* model, const Vector& q, mjData* data);
// Like Pose, plus the centres of mass that tendons, lights and a pull need.
void PoseWithTendons(const mjModel* model, const Vector& q, mjData* data);

// Whether q is too large to draw, or not finite.
inline bool HasDiverged(const Vector& q) { return !(q.norm() < 1e4); }

bool GeomMoves(const mjModel* model, int geom);

// The site called "tip", or else the last body's centre of mass.
Point Tip(const mjModel* model, const mjData* data);

// A rod drawn for a body without geoms, as in a URDF whose meshes are missing.
struct BareLink {
  Point anchor;
  Point end;
  Point axis;
};
std::vector<BareLink> BareLinks(const mjModel* model, const mjData* data);

}  // namespace kinshape
