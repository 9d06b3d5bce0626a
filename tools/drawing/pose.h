// Where the parts of a scene are.
#pragma once

#include <vector>

#include "drawing/drawing_api.h"
#include "kinshape/plant/scene_model.h"

namespace kinshape {

// Takes the states of a run, in order, to its scene's coordinates. A log does
// not hold a balancer's place, so that is reckoned from its travel and heading.
class Track {
 public:
  explicit Track(const SceneModel& scene) : reduction_(scene.reduction()) {}

  Vector Next(const Vector& q) { return last_ = Peek(q); }
  // Where the machine would be if `q` came next.
  Vector Peek(const Vector& q) const;

 private:
  const Reduction* reduction_;
  Vector last_;
};

// `q` holds the scene's coordinates, and `model` is its own or a copy.
void Pose(const SceneModel& scene, const mjModel* model, const Vector& q,
          mjData* data);
// Like Pose, plus the centres of mass that tendons, lights and a pull need.
void PoseWithTendons(const SceneModel& scene, const mjModel* model,
                     const Vector& q, mjData* data);

// Whether q is too large to draw, or not finite.
inline bool HasDiverged(const Vector& q) { return !(q.norm() < 1e4); }

bool GeomMoves(const mjModel* model, int geom);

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
