#pragma once

#include "spatial.h"

namespace kinshape {

// A joint and all that is fixed to it, in world axes at the reference pose.
struct Link {
  int parent = -1;
  bool hinge = true;
  Vector3 axis;
  Vector3 offset;  // From the parent's anchor to this joint's.
  double reference = 0;
  double armature = 0;
  double stiffness = 0;
  double spring_rest = 0;
  double mass = 0;
  Vector3 center = Vector3::Zero();   // From the anchor.
  Matrix3 inertia = Matrix3::Zero();  // About the centre.
};

}  // namespace kinshape
