#include "link_pair.h"

#include <cmath>

namespace kinshape {
namespace {

// A vector that varies with a joint, as the matrix that multiplies its b.
using Varying = Matrix3;

Varying Fixed(const Vector3& vector) {
  return OfColumns(vector, Vector3::Zero(), Vector3::Zero());
}

// Rotates `vector` by the link's joint angle, or backwards if `sense` is -1.
Varying Turned(const Link& link, const Vector3& vector, double sense) {
  if (!link.hinge) return Fixed(vector);
  const Vector3 along = Dot(link.axis, vector) * link.axis;
  return OfColumns(along, vector - along, sense * Cross(link.axis, vector));
}

// Returns d point / d q for the link's joint. `point` is from its anchor.
Varying Swept(const Link& link, const Varying& point) {
  if (!link.hinge) return Fixed(link.axis);
  const auto part = [&](int j) { return Cross(link.axis, ColumnOf(point, j)); };
  return OfColumns(part(0), part(1), part(2));
}

}  // namespace

[[gnu::cold]] LinkPair::LinkPair(const Link& base, const Link& tip,
                                 const Vector3& gravity,
                                 const Matrix& input_matrix)
    : links_{base, tip}, input_matrix_(View<2>(input_matrix)) {
  // The tip's centre and its velocities are in the base's axes, and its angular
  // velocities in its own.
  const Varying arm = Turned(tip, tip.center, 1);
  const Varying center =
      arm +
      OfColumns(tip.offset, (tip.hinge ? 0 : 1) * tip.axis, Vector3::Zero());
  const std::array linear{Swept(base, center), Swept(tip, arm)};
  const std::array<Varying, 2> angular{
      (base.hinge ? 1.0 : 0.0) * Turned(tip, base.axis, -1),
      (tip.hinge ? 1.0 : 0.0) * Fixed(tip.axis)};
  for (int i = 0; i < 2; ++i) {
    for (int j = i; j < 2; ++j) {
      const Matrix3 form = tip.mass * Transposed(linear[i]) * linear[j] +
                           Transposed(angular[i]) * tip.inertia * angular[j];
      inertia_[i + j] = 0.5 * (form + Transposed(form));
    }
  }
  const Varying own = Swept(base, Fixed(base.center));
  inertia_[0](0, 0) +=
      base.armature + base.mass * Dot(own, own) +
      (base.hinge ? Dot(base.axis, base.inertia * base.axis) : 0);
  inertia_[2](0, 0) += tip.armature;

  const Vector3 weight = (base.mass + tip.mass) * gravity;
  potential_ = -1 * Transposed(Turned(base, gravity, -1)) *
               (base.mass * Fixed(base.center) + tip.mass * center);
  potential_(0, 0) -= Dot(weight, base.offset);
  if (!base.hinge) potential_(1, 0) -= Dot(weight, base.axis);
}

LinkPair::Bases LinkPair::BasesAt(const Vector& q) const {
  Bases at;
  for (int j = 0; j < 2; ++j) {
    const double travel = q[j] - links_[j].reference;
    const bool hinge = links_[j].hinge;
    at.b[j] = hinge ? Triple(1, std::cos(travel), std::sin(travel))
                    : Triple(1, travel, 0);
    at.slope[j] = hinge ? Triple(0, -at.b[j][2], at.b[j][1]) : Triple(0, 1, 0);
    at.bend[j] = hinge ? Triple(0, -at.b[j][1], -at.b[j][2]) : Vector3::Zero();
  }
  return at;
}

[[gnu::flatten]] bool LinkPair::Coast(const Vector& q, const Vector& p, int k,
                                      Coasting& coasting) const {
  const auto [b, slope, bend] = BasesAt(q);
  // M and its two derivatives by the tip's coordinate.
  std::array<Sized<2, 2>, 3> inertia;
  for (int entry = 0; entry < 4; ++entry) {
    const Matrix3& form = inertia_[(entry + 1) / 2];
    const Vector3 half = form * b[1];
    inertia[0][entry] = Dot(b[1], half);
    inertia[1][entry] = 2 * Dot(slope[1], half);
    inertia[2][entry] =
        2 * (Dot(bend[1], half) + Dot(slope[1], form * slope[1]));
  }
  const Sized<2, 2> inverse = Inverted(inertia[0]);
  const Sized<2> v = inverse * View<2>(p);
  const Sized<2> momentum_slope = inertia[1] * v;
  const Sized<2> change = -1 * (inverse * momentum_slope);
  Store(v, coasting.velocity);
  Store(change * Transposed(Sized<2>::Unit(2, 1)), coasting.velocity_jacobian);
  coasting.kinetic_slope = k * Dot(v, momentum_slope);
  coasting.kinetic_slope_gradient[0] = 0;
  coasting.kinetic_slope_gradient[1] =
      k * (2 * Dot(momentum_slope, change) + Dot(v, inertia[2] * v));

  const Vector3 by_other =
      k == 0 ? potential_ * b[1] : Transposed(potential_) * b[0];
  coasting.potential_slope =
      Dot(slope[k], by_other) +
      links_[k].stiffness * (q[k] - links_[k].spring_rest);
  coasting.potential_slope_gradient[k] =
      Dot(bend[k], by_other) + links_[k].stiffness;
  coasting.potential_slope_gradient[1 - k] =
      Dot(slope[0], potential_ * slope[1]);
  return true;
}

[[gnu::flatten]] void LinkPair::Evaluate(const Vector& q, Terms& terms) const {
  const auto [b, slope, bend] = BasesAt(q);
  for (int entry = 0; entry < 4; ++entry) {
    const Vector3 half = inertia_[(entry + 1) / 2] * b[1];
    terms.inertia(entry) = Dot(b[1], half);
    terms.inertia_gradient[0](entry) = 0;
    terms.inertia_gradient[1](entry) = 2 * Dot(slope[1], half);
  }
  const Vector3 of_base = potential_ * b[1];
  terms.potential = Dot(b[0], of_base);
  terms.potential_gradient[0] = Dot(slope[0], of_base);
  terms.potential_gradient[1] = Dot(b[0], potential_ * slope[1]);
  for (int j = 0; j < 2; ++j) {
    const double stretch = q[j] - links_[j].spring_rest;
    terms.potential += 0.5 * links_[j].stiffness * stretch * stretch;
    terms.potential_gradient[j] += links_[j].stiffness * stretch;
    terms.input_matrix(j) = input_matrix_[j];
  }
}

}  // namespace kinshape
