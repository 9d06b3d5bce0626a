// A model file as plain numbers, for a plugin that does its own dynamics.
#pragma once

#include <vector>

#include "kinshape/math/sized.h"
#include "kinshape/sdk/system.h"

namespace kinshape {

using Vector3 = Sized<3>;
using Matrix3 = Sized<3, 3>;

inline Vector3 Triple(double x, double y, double z) {
  Vector3 triple;
  triple[0] = x;
  triple[1] = y;
  triple[2] = z;
  return triple;
}

inline Matrix3 PointInertia(double mass, const Vector3& at) {
  const double square = Dot(at, at);
  return Matrix3::From(3, 3, [&](int i, int j) {
    return mass * ((i == j ? square : 0) - at[i] * at[j]);
  });
}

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

// An actuator that pushes on a point of a link, and turns with it.
struct Thruster {
  int input;
  int link;
  Vector3 position;  // From the link's anchor.
  Vector3 force;
  Vector3 torque;
};

// What `gravcomp` adds to a body: a force that keeps its direction.
struct Lift {
  int link;
  Vector3 position;  // From the link's anchor.
  Vector3 force;
};

struct RigidBodies {
  // Throws InputError if the file has a force that these leave out.
  explicit RigidBodies(const SceneSource& source);

  SystemInfo info;  // No joint is marked as free.
  std::vector<Link> links;
  std::vector<Lift> lifts;
  std::vector<Thruster> thrusters;
  Vector3 gravity;
  Matrix reference_input_matrix;
};

}  // namespace kinshape
