#pragma once

#include <array>

#include "kinshape/sdk/system.h"
#include "spatial.h"

namespace kinshape {

// The closed form of one link carried by another, which most machines are. It
// is several times faster than walking the tree.
//
// With b = (1, cos, sin) of a hinge's travel, or (1, travel, 0) of a slide's,
// each entry of M is a quadratic form in the tip's b, and the energy of gravity
// is a bilinear form in both.
class LinkPair {
 public:
  LinkPair(const Link& base, const Link& tip, const Vector3& gravity,
           const Matrix& input_matrix);

  void Evaluate(const Vector& q, Terms& terms) const;
  bool Coast(const Vector& q, const Vector& p, int k, Coasting& coasting) const;

 private:
  // Each joint's b, with its first (slope) and second (bend) derivatives.
  struct Bases {
    std::array<Vector3, 2> b;
    std::array<Vector3, 2> slope;
    std::array<Vector3, 2> bend;
  };

  Bases BasesAt(const Vector& q) const;

  std::array<Link, 2> links_;
  std::array<Matrix3, 3> inertia_;  // Entry (i, j) is at i + j.
  Matrix3 potential_;
  Sized<2> input_matrix_;
};

}  // namespace kinshape
