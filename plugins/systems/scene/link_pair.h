#pragma once

#include <array>

#include "kinshape/sdk/system.h"
#include "link.h"

namespace kinshape {

// The closed form of one link carried by another, which most machines are. It
// is several times faster than walking the tree.
//
// With b = (1, cos, sin) of a hinge's travel, or (1, travel, 0) of a slide's,
// each entry of M is a quadratic form in the tip's b, and the energy of gravity
// is a bilinear form in both.
class LinkPair {
 public:
  LinkPair(const Link& base, const Link& tip, const Eigen::Vector3d& gravity,
           const Matrix& input_matrix);

  void Evaluate(const Vector& q, Terms& terms) const;

 private:
  std::array<Link, 2> links_;
  std::array<Eigen::Matrix3d, 3> inertia_;  // Entry (i, j) is at i + j.
  Eigen::Matrix3d potential_;
  Eigen::Vector2d input_matrix_;
};

}  // namespace kinshape
