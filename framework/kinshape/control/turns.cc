#include "kinshape/control/turns.h"

#include <cmath>

#include "kinshape/shaping/mechanics.h"

namespace kinshape {

bool RepeatsUnderGravity(const System& system, const Vector& target,
                         int hinge) {
  constexpr double kRounding = 1e-9;
  // A typed model need not give its units.
  if (system.info().coordinates[hinge].unit == "m") return false;
  const int n = system.info().joints();
  const Vector axis = Vector::Unit(n, hinge);
  Terms here(n);
  Terms turned(n);
  bool gravity_acts = false;
  for (const Vector& q : SampleConfigurations(target, 6, 1.5)) {
    system.Evaluate(q, here);
    system.Evaluate(q + kFullTurn * axis, turned);
    const auto same = [](const auto& left, const auto& right) {
      return (left - right).norm() <= kRounding * left.norm();
    };
    const double force = kRounding * here.potential_gradient.norm();
    if (!same(here.inertia, turned.inertia) ||
        !same(here.input_matrix, turned.input_matrix) ||
        !same(here.potential_gradient, turned.potential_gradient) ||
        !(std::abs(here.potential - turned.potential) <=
          force + kRounding * std::abs(here.potential)))
      return false;
    // An aircraft's roll changes no height, but it turns the thrust.
    gravity_acts = gravity_acts ||
                   std::abs(here.potential_gradient[hinge]) > force ||
                   std::abs(std::abs(UnbalancedForce(system, q + axis)) -
                            std::abs(UnbalancedForce(system, q))) > force;
  }
  return gravity_acts;
}

std::vector<int> EndlessHinges(const System& system, const Limits& limits,
                               const Vector& target) {
  std::vector<int> hinges;
  for (int i = 0; i < target.size(); ++i) {
    if ((i >= std::ssize(limits.joints) || !limits.joints[i].bounded()) &&
        RepeatsUnderGravity(system, target, i))
      hinges.push_back(i);
  }
  return hinges;
}

Vector ShortWay(Vector offset, const std::vector<int>& hinges) {
  for (const int hinge : hinges)
    offset[hinge] -= kFullTurn * std::round(offset[hinge] / kFullTurn);
  return offset;
}

double TurnsToFollow(double offset) {
  return std::abs(offset) > 0.75 * kFullTurn
             ? kFullTurn * std::round(offset / kFullTurn)
             : 0;
}

Vector WholeTurns(const System& system, const Limits& limits, const Vector& q,
                  const Vector& target) {
  Vector turns = Vector::Zero(q.size());
  for (int i = 0; i < q.size(); ++i) {
    const double shift = TurnsToFollow(q[i] - target[i]);
    if (shift == 0) continue;
    const Interval range =
        i < std::ssize(limits.joints) ? limits.joints[i] : Interval();
    if (target[i] + shift - kFullTurn / 2 > range.lower &&
        target[i] + shift + kFullTurn / 2 < range.upper &&
        RepeatsUnderGravity(system, target, i))
      turns[i] = shift;
  }
  return turns;
}

}  // namespace kinshape
