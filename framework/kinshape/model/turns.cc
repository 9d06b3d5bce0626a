#include "kinshape/model/turns.h"

#include <cmath>

#include "kinshape/model/mechanics.h"

namespace kinshape {
namespace {

constexpr double kRounding = 1e-9;

// Whether M, G and the gradient of V are the same at two configurations.
bool MoveAlike(const Terms& here, const Terms& there) {
  const auto same = [](const auto& left, const auto& right) {
    return (left - right).norm() <= kRounding * left.norm();
  };
  return same(here.inertia, there.inertia) &&
         same(here.input_matrix, there.input_matrix) &&
         same(here.potential_gradient, there.potential_gradient);
}

}  // namespace

bool IsPendulum(const System& system, const Vector& target, int joint) try {
  if (!system.info().coordinates[joint].is_hinge()) return false;
  const int n = system.info().joints();
  const Vector axis = Vector::Unit(n, joint);
  Terms here(system.info());
  Terms turned(system.info());
  bool gravity_acts = false;
  for (const Vector& q : SampleConfigurations(target, 6, 1.5)) {
    system.Evaluate(q, here);
    system.Evaluate(q + kFullTurn * axis, turned);
    const double force = kRounding * here.potential_gradient.norm();
    if (!MoveAlike(here, turned) ||
        !(std::abs(here.potential - turned.potential) <=
          force + kRounding * std::abs(here.potential)))
      return false;
    // An aircraft's roll changes no height, but it turns the thrust.
    gravity_acts = gravity_acts ||
                   std::abs(here.potential_gradient[joint]) > force ||
                   std::abs(std::abs(UnbalancedForce(system, q + axis)) -
                            std::abs(UnbalancedForce(system, q))) > force;
  }
  return gravity_acts;
} catch (const InputError&) {
  return false;  // The model does not reach as far as a turn.
}

bool IsCyclic(const System& system, const Vector& target, int joint) try {
  Terms here(system.info());
  Terms moved(system.info());
  double shift = 0.7;
  for (const Vector& q : SampleConfigurations(target, 4, 1)) {
    system.Evaluate(q, here);
    system.Evaluate(q + shift * Vector::Unit(q.size(), joint), moved);
    shift *= -1.9;
    if (!MoveAlike(here, moved)) return false;
  }
  return true;
} catch (const InputError&) {
  return false;  // The model does not reach so far.
}

std::vector<int> EndlessHinges(const System& system, const Limits& limits,
                               const Vector& target) {
  std::vector<int> hinges;
  for (int i = 0; i < target.size(); ++i) {
    if ((i >= std::ssize(limits.joints) || !limits.joints[i].bounded()) &&
        IsPendulum(system, target, i))
      hinges.push_back(i);
  }
  return hinges;
}

}  // namespace kinshape
