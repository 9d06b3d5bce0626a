// The composite-rigid-body algorithm in world axes. Joint l moves all that it
// carries along its twist S_l, so every derivative is a spatial cross product
// with S_l.
#include <algorithm>
#include <array>
#include <cmath>

#include "tree.h"

namespace kinshape {
namespace {

template <class Each>
using PerJoint = std::array<Each, kMaxJoints>;

Matrix3 Rotation(const Vector3& axis, double angle) {
  const double cosine = std::cos(angle);
  const Vector3 rotation = std::sin(angle) * axis;
  const Vector3 along = (1 - cosine) * axis;
  return OfColumns(axis[0] * along + Triple(cosine, rotation[2], -rotation[1]),
                   axis[1] * along + Triple(-rotation[2], cosine, rotation[0]),
                   axis[2] * along + Triple(rotation[1], -rotation[0], cosine));
}

}  // namespace

struct Tree::Pose {
  Pose(const std::vector<Link>& links, const Vector& q) { MoveTo(links, q); }

  KINSHAPE_INNER_LOOP void MoveTo(const std::vector<Link>& links,
                                  const Vector& q) {
    const int n = static_cast<int>(links.size());
    for (int j = 0; j < n; ++j) {
      const Link& link = links[j];
      const double travel = q[j] - link.reference;
      rotation[j] = Rotation(link.axis, link.hinge ? travel : 0);
      anchor[j] = link.offset + (link.hinge ? 0 : travel) * link.axis;
      if (link.parent >= 0) {
        anchor[j] = anchor[link.parent] + rotation[link.parent] * anchor[j];
        rotation[j] = rotation[link.parent] * rotation[j];
      }
      origin = anchor[j];
    }
    for (int j = 0; j < n; ++j) {
      const Link& link = links[j];
      const Vector3 axis = rotation[j] * link.axis;
      anchor[j] = anchor[j] - origin;
      twist[j] = link.hinge ? Spatial{axis, Cross(anchor[j], axis)}
                            : Spatial{Vector3::Zero(), axis};
      const Vector3 center = anchor[j] + rotation[j] * link.center;
      composite[j] =
          own[j] = {link.mass, link.mass * center,
                    rotation[j] * link.inertia * Transposed(rotation[j]) +
                        PointInertia(link.mass, center)};
    }
    for (int j = n - 1; j >= 0; --j) {
      momentum[j] = composite[j] * twist[j];
      if (links[j].parent >= 0) composite[links[j].parent] += composite[j];
    }
  }

  // Writes M into `inertia`, which must be zero.
  template <class Square>
  void AddInertia(const std::vector<Link>& links, Square& inertia) const {
    for (int l = 0; l < std::ssize(links); ++l) {
      for (int j = l; j >= 0; j = links[j].parent)
        inertia(j, l) = inertia(l, j) = twist[j].Power(momentum[l]);
      inertia(l, l) += links[l].armature;
    }
  }

  // Moments are taken about a point of the machine, so that a long travel costs
  // no digits.
  Vector3 origin = Vector3::Zero();
  PerJoint<Matrix3> rotation;
  PerJoint<Vector3> anchor;
  PerJoint<Spatial> twist;
  PerJoint<SpatialInertia> own;        // The inertia of link j alone.
  PerJoint<SpatialInertia> composite;  // The composite inertia of j's subtree.
  PerJoint<Spatial> momentum;          // composite[j] * twist[j]
};

KINSHAPE_INNER_LOOP void Tree::Evaluate(const Vector& q, Terms& terms) const {
  const int n = static_cast<int>(links.size());
  const Pose pose(links, q);
  const PerJoint<Spatial>& twist = pose.twist;
  terms.potential = 0;
  for (int j = 0; j < n; ++j) {
    const Link& link = links[j];
    const double stretch = q[j] - link.spring_rest;
    terms.potential +=
        0.5 * link.stiffness * stretch * stretch -
        Dot(gravity, pose.own[j].moment + link.mass * pose.origin);
    terms.potential_gradient[j] =
        link.stiffness * stretch - Dot(gravity, pose.momentum[j].linear);
    terms.inertia_gradient[j].setZero();
  }
  terms.inertia.setZero();
  pose.AddInertia(links, terms.inertia);

  for (int l = n - 1; l > 0; --l) {
    // The joints from l to the root, the momentum that each gives to what l
    // carries, and how l's own changes as each turns it.
    PerJoint<int> chain;
    PerJoint<Spatial> momentum;
    PerJoint<Spatial> turned;
    int depth = 0;
    for (int j = l; j >= 0; j = links[j].parent, ++depth) {
      chain[depth] = j;
      momentum[depth] =
          j == l ? pose.momentum[l] : pose.composite[l] * twist[j];
      if (j != l && links[j].parent >= 0)
        turned[depth] = twist[j].CrossForce(pose.momentum[l]);
    }
    for (int upper = 1; upper < depth; ++upper) {
      const int i = chain[upper];
      const Spatial change = twist[i].CrossMotion(twist[l]);
      for (int other = 0; other < depth; ++other) {
        const double slope = change.Power(momentum[other]);
        terms.inertia_gradient[l](i, chain[other]) += slope;
        terms.inertia_gradient[l](chain[other], i) += slope;
      }
      for (int between = 1; between < upper; ++between) {
        Matrix& gradient = terms.inertia_gradient[chain[between]];
        gradient(i, l) = gradient(l, i) = twist[i].Power(turned[between]);
      }
    }
  }
  Store(View<kAny, kAny>(reference_input_matrix), terms.input_matrix);
  AddLiftsAndThrusters(pose, terms);
}

[[gnu::noinline]] void Tree::AddLiftsAndThrusters(const Pose& pose,
                                                  Terms& terms) const {
  for (const Lift& lift : lifts) {
    const Vector3 at =
        pose.anchor[lift.link] + pose.rotation[lift.link] * lift.position;
    terms.potential -= Dot(lift.force, at + pose.origin);
    for (int j = lift.link; j >= 0; j = links[j].parent)
      terms.potential_gradient[j] -=
          pose.twist[j].Power({Cross(at, lift.force), lift.force});
  }
  for (const Thruster& thruster : thrusters) {
    const Matrix3& axes = pose.rotation[thruster.link];
    const Vector3 force = axes * thruster.force;
    const Spatial wrench{
        axes * thruster.torque +
            Cross(pose.anchor[thruster.link] + axes * thruster.position, force),
        force};
    for (int j = thruster.link; j >= 0; j = links[j].parent)
      terms.input_matrix(j, thruster.input) = pose.twist[j].Power(wrench);
  }
}

// Seen from what joint j carries, a change of q_j only changes the velocity of
// j's parent, by dS_j/dt. So nothing here takes more than n^2 steps.
KINSHAPE_INNER_LOOP bool Tree::Coast(const Vector& q, const Vector& p, int k,
                                     Coasting& coasting) const {
  if (!lifts.empty()) return false;
  const int n = static_cast<int>(links.size());
  const Pose pose(links, q);
  const PerJoint<Spatial>& twist = pose.twist;
  auto inertia = Sized<kAny, kAny>::Zero(n, n);
  pose.AddInertia(links, inertia);
  const Sized<kAny, kAny> inverse = Inverted(inertia);
  const Sized<kAny> v = inverse * View<kAny>(p);

  PerJoint<Spatial> velocity;
  PerJoint<Spatial> drift;     // dS_j/dt
  PerJoint<Spatial> momentum;  // The momentum of j's subtree.
  PerJoint<Spatial> change;    // Its derivative by q_j.
  for (int j = 0; j < n; ++j) {
    velocity[j] = twist[j] * v[j];
    if (links[j].parent >= 0)
      velocity[j] = velocity[j] + velocity[links[j].parent];
    drift[j] = velocity[j].CrossMotion(twist[j]);
    momentum[j] = pose.own[j] * velocity[j];
  }
  auto slopes = Sized<kAny, kAny>::Zero(n, n);  // d(-M v)/dq at constant v.
  for (int l = n - 1; l >= 0; --l) {
    const int parent = links[l].parent;
    change[l] = twist[l].CrossForce(momentum[l]) + pose.composite[l] * drift[l];
    slopes(l, l) = -pose.momentum[l].Power(drift[l]);
    for (int j = parent; j >= 0; j = links[j].parent) {
      slopes(l, j) = -pose.momentum[l].Power(drift[j]);
      slopes(j, l) = -twist[j].Power(change[l]);
    }
    if (parent >= 0) momentum[parent] = momentum[parent] + momentum[l];
  }

  Store(v, coasting.velocity);
  MultiplyInto(inverse.data(), slopes.data(), n, n, n,
               coasting.velocity_jacobian.data());
  const Sized<1, kAny> by_velocity =
      Transposed(ColumnOf(slopes, k)) *
      View<kAny, kAny>(coasting.velocity_jacobian);
  coasting.kinetic_slope = 2 * drift[k].Power(momentum[k]);
  coasting.potential_slope =
      links[k].stiffness * (q[k] - links[k].spring_rest) -
      Dot(gravity, pose.momentum[k].linear);

  const auto carries = [&](int upper, int lower) {
    while (lower > upper) lower = links[lower].parent;
    return lower == upper;
  };
  for (int j = 0; j < n; ++j) {
    double kinetic = -by_velocity[j];
    double potential = j == k ? links[k].stiffness : 0;
    const int upper = std::min(j, k);
    const int lower = std::max(j, k);
    if (carries(upper, lower)) {
      kinetic += drift[upper].Power(change[lower]);
      potential -= Dot(
          gravity, Cross(twist[upper].angular, pose.momentum[lower].linear));
    }
    coasting.kinetic_slope_gradient[j] = 2 * kinetic;
    coasting.potential_slope_gradient[j] = potential;
  }
  return true;
}

}  // namespace kinshape
