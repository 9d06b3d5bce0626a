#pragma once

#include "kinshape/sdk/system.h"
#include "spatial.h"

namespace kinshape {

// M, V and G of a scene with their exact derivatives, which MuJoCo does not
// give. The numbers come from MuJoCo's compiled model, and the host checks the
// result against MuJoCo's dynamics. Immutable.
class Tree : public RigidBodies {
 public:
  explicit Tree(const SceneSource& source) : RigidBodies(source) {}

  // These two implement System::Evaluate and System::Coast.
  void Evaluate(const Vector& q, Terms& terms) const;
  bool Coast(const Vector& q, const Vector& p, int k, Coasting& coasting) const;

 private:
  struct Pose;

  void AddLiftsAndThrusters(const Pose& pose, Terms& terms) const;
};

}  // namespace kinshape
