// The coordinates that a design works with, where a floor or a pivot takes
// away some of a scene's.
#pragma once

#include <memory>
#include <vector>

#include "kinshape/plant/base/base.h"
#include "kinshape/sdk/system.h"

namespace kinshape {

enum RollingCoordinate { kTravel, kHeading, kLean };

// A balancer has travel, heading and lean. The first two are read off its
// wheels' angles against the body, so that no input acts on the lean. A body on
// a pivot has its lean, or on a corner its roll and pitch. Other joints follow.
struct Reduction {
  // `unreduced` describes the scene.
  Reduction(const Base& base, const SystemInfo& unreduced);

  // The scene's coordinates for the design's. A balancer is put where it would
  // be after turning on the spot and then driving straight.
  Vector Position(const Vector& q) const;
  Vector Velocity(const Vector& q, const Vector& v) const;

  // The scene's coordinates at `q`, for a machine that was just at `before`.
  Vector Follow(const Vector& before, const Vector& q) const;

  // The design's forces for the scene's, with the machine at `unreduced`.
  Vector Force(const Vector& unreduced, Vector force) const;

  // While the machine faces forwards, the scene's q is rest + spread q.
  Vector rest;
  Matrix spread;
  Matrix gather;  // It takes the scene's q to the design's.
  // This many of the scene's first coordinates have no part in the design's.
  int hidden;
  std::vector<Coordinate> coordinates;
};

// Whether the base needs a Reduction.
bool IsReduced(const Base& base);

// The system in the reduced coordinates. `unreduced` is that of the scene.
std::shared_ptr<const System> Reduce(std::shared_ptr<const System> unreduced,
                                     const Base& base);

}  // namespace kinshape
