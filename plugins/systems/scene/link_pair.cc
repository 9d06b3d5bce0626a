#include "link_pair.h"

#include <cmath>

#include <Eigen/Geometry>

namespace kinshape {
namespace {

// A vector that varies with a joint, as the matrix that multiplies its b.
using Varying = Eigen::Matrix3d;

Varying Fixed(const Eigen::Vector3d& vector) {
  return vector * Eigen::RowVector3d::UnitX();
}

// `vector` as the link turns it, or with a `sense` of -1, as the link sees it.
Varying Turned(const Link& link, const Eigen::Vector3d& vector, double sense) {
  if (!link.hinge) return Fixed(vector);
  const Eigen::Vector3d along = link.axis.dot(vector) * link.axis;
  Varying turned;
  turned << along, vector - along, sense * link.axis.cross(vector);
  return turned;
}

// How fast `point`, taken from the link's anchor, moves with its joint.
Varying Swept(const Link& link, const Varying& point) {
  return link.hinge ? Varying(-point.colwise().cross(link.axis))
                    : Fixed(link.axis);
}

}  // namespace

LinkPair::LinkPair(const Link& base, const Link& tip,
                   const Eigen::Vector3d& gravity, const Matrix& input_matrix)
    : links_{base, tip}, input_matrix_(input_matrix) {
  // The tip's centre and its velocities are in the base's axes, and its angular
  // velocities in its own.
  const Varying arm = Turned(tip, tip.center, 1);
  Varying center = arm + Fixed(tip.offset);
  if (!tip.hinge) center.col(1) = tip.axis;
  const std::array linear{Swept(base, center), Swept(tip, arm)};
  const std::array<Varying, 2> angular{
      (base.hinge ? 1.0 : 0.0) * Turned(tip, base.axis, -1),
      (tip.hinge ? 1.0 : 0.0) * Fixed(tip.axis)};
  for (int i = 0; i < 2; ++i) {
    for (int j = i; j < 2; ++j) {
      const Eigen::Matrix3d form =
          tip.mass * linear[i].transpose() * linear[j] +
          angular[i].transpose() * tip.inertia * angular[j];
      inertia_[i + j] = 0.5 * (form + form.transpose());
    }
  }
  inertia_[0](0, 0) +=
      base.armature +
      base.mass * Swept(base, Fixed(base.center)).squaredNorm() +
      (base.hinge ? base.axis.dot(base.inertia * base.axis) : 0);
  inertia_[2](0, 0) += tip.armature;

  const Eigen::Vector3d weight = (base.mass + tip.mass) * gravity;
  potential_ = -Turned(base, gravity, -1).transpose() *
               (base.mass * Fixed(base.center) + tip.mass * center);
  potential_(0, 0) -= weight.dot(base.offset);
  if (!base.hinge) potential_(1, 0) -= weight.dot(base.axis);
}

[[gnu::flatten]] void LinkPair::Evaluate(const Vector& q, Terms& terms) const {
  std::array<Eigen::Vector3d, 2> b;
  std::array<Eigen::Vector3d, 2> slope;
  for (int j = 0; j < 2; ++j) {
    const double travel = q[j] - links_[j].reference;
    b[j] = {1, travel, 0};
    slope[j] = {0, 1, 0};
    if (!links_[j].hinge) continue;
    b[j] = {1, std::cos(travel), std::sin(travel)};
    slope[j] = {0, -b[j][2], b[j][1]};
  }
  for (int i = 0; i < 2; ++i) {
    for (int j = 0; j < 2; ++j) {
      const Eigen::Vector3d half = inertia_[i + j] * b[1];
      terms.inertia(i, j) = b[1].dot(half);
      terms.inertia_gradient[0](i, j) = 0;
      terms.inertia_gradient[1](i, j) = 2 * slope[1].dot(half);
    }
  }
  const Eigen::Vector3d of_base = potential_ * b[1];
  terms.potential = b[0].dot(of_base);
  terms.potential_gradient[0] = slope[0].dot(of_base);
  terms.potential_gradient[1] = b[0].dot(potential_ * slope[1]);
  for (int j = 0; j < 2; ++j) {
    const double stretch = q[j] - links_[j].spring_rest;
    terms.potential += 0.5 * links_[j].stiffness * stretch * stretch;
    terms.potential_gradient[j] += links_[j].stiffness * stretch;
    terms.input_matrix(j, 0) = input_matrix_[j];
  }
}

}  // namespace kinshape
