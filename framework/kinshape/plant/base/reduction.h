// The coordinates that a design works with, where a floor, a pivot or a
// coupling takes away some of a scene's.
#pragma once

#include <memory>
#include <vector>

#include "kinshape/plant/base/base.h"
#include "kinshape/plant/base/couplings.h"
#include "kinshape/sdk/system.h"

namespace kinshape {

enum RollingCoordinate { kTravel, kHeading, kLean };

// A balancer has travel, heading and lean. The first two are read off its
// wheels' angles against the body, so that no input acts on the lean. A body on
// a pivot has its lean, or on a corner its roll and pitch. The other joints
// come next, less those that follow from them. A wheel that rolls in a plane
// gives its travel.
struct Reduction {
  // `unreduced` describes the scene.
  Reduction(const Base& base, const Couplings& couplings,
            const SystemInfo& unreduced);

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
  // The scene's coordinates from which the design's are read, and the others.
  std::vector<int> measured;
  std::vector<int> hidden;
  bool heads = false;  // Whether a heading turns the machine's travel.
  // The ranges and the damping include those of the joints that follow.
  std::vector<Coordinate> coordinates;

  // These convert between the design's coordinates and the measured ones.
  Matrix ToMeasured() const;
  Matrix FromMeasured() const;
};

// The system in the reduced coordinates. `unreduced` is that of the scene.
std::shared_ptr<const System> Reduce(std::shared_ptr<const System> unreduced,
                                     const Base& base,
                                     const Reduction& reduction);

}  // namespace kinshape
