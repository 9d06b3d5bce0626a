// Featherstone's spatial vectors (Rigid Body Dynamics Algorithms).
#pragma once

#include "kinshape/plant/rigid_bodies.h"
namespace kinshape {

inline Matrix3 OfColumns(const Vector3& x, const Vector3& y, const Vector3& z) {
  return Matrix3::From(3, 3, [&](int i, int j) {
    return j == 0 ? x[i] : j == 1 ? y[i] : z[i];
  });
}

inline Vector3 Cross(const Vector3& a, const Vector3& b) {
  return Triple(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2],
                a[0] * b[1] - a[1] * b[0]);
}

// A twist, or a wrench or momentum.
struct Spatial {
  Vector3 angular;
  Vector3 linear;

  Spatial operator+(const Spatial& other) const {
    return {angular + other.angular, linear + other.linear};
  }
  Spatial operator*(double factor) const {
    return {factor * angular, factor * linear};
  }
  double Power(const Spatial& other) const {
    return Dot(angular, other.angular) + Dot(linear, other.linear);
  }
  // The spatial cross products: the rate of change of a twist, or of a
  // momentum, that moves with this twist.
  Spatial CrossMotion(const Spatial& twist) const {
    return {Cross(angular, twist.angular),
            Cross(angular, twist.linear) + Cross(linear, twist.angular)};
  }
  Spatial CrossForce(const Spatial& momentum) const {
    return {Cross(angular, momentum.angular) + Cross(linear, momentum.linear),
            Cross(angular, momentum.linear)};
  }
};

struct SpatialInertia {
  double mass;
  Vector3 moment;
  Matrix3 rotational;

  Spatial operator*(const Spatial& twist) const {
    return {rotational * twist.angular + Cross(moment, twist.linear),
            mass * twist.linear - Cross(moment, twist.angular)};
  }
  SpatialInertia& operator+=(const SpatialInertia& other) {
    mass += other.mass;
    moment += other.moment;
    rotational += other.rotational;
    return *this;
  }
};

}  // namespace kinshape
