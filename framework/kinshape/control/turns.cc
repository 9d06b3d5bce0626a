#include "kinshape/control/turns.h"

#include <cmath>

#include "kinshape/shaping/mechanics.h"

namespace kinshape {
namespace {

// Such a hinge's angle follows from one reading. The margin is for soft limits.
bool IsUnderATurn(const Interval& range) {
  return range.upper - range.lower < 0.875 * kFullTurn;
}

// A position servo tells one turn from the next.
bool HasPositionServo(const SystemInfo& info, int joint) {
  return std::ranges::any_of(info.inputs, [&](const Input& input) {
    return input.drive && input.drive->joint == joint &&
           input.drive->per_position != 0 && !input.drive->integrates;
  });
}

}  // namespace

bool IsPendulum(const System& system, const Vector& target, int joint) try {
  constexpr double kRounding = 1e-9;
  if (!system.info().coordinates[joint].is_hinge()) return false;
  const int n = system.info().joints();
  const Vector axis = Vector::Unit(n, joint);
  Terms here(system.info());
  Terms turned(system.info());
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
    const auto same = [](const auto& left, const auto& right) {
      return (left - right).norm() <= 1e-9 * left.norm();
    };
    if (!same(here.inertia, moved.inertia) ||
        !same(here.input_matrix, moved.input_matrix) ||
        !same(here.potential_gradient, moved.potential_gradient))
      return false;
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

runtime::AngleParameters ChooseAngleRules(const System& system,
                                          const Limits& limits,
                                          const Vector& target,
                                          const Vector& seams) {
  runtime::AngleParameters rules{};
  for (int i = 0; i < target.size(); ++i) {
    const Interval& range = limits.joints[i];
    rules.center[i] = target[i];
    if (!system.info().coordinates[i].is_hinge()) continue;
    rules.declared[i] = Wraps(seams, i);
    rules.on = rules.on || rules.declared[i];
    rules.centered[i] = rules.declared[i] || IsUnderATurn(range);
    if (IsUnderATurn(range)) {
      rules.center[i] = (range.lower + range.upper) / 2;
      continue;
    }
    rules.any_turn[i] =
        IsPendulum(system, target, i) && !HasPositionServo(system.info(), i);
    rules.followed[i] = rules.declared[i] || rules.any_turn[i];
    rules.watched[i] = !rules.followed[i];
  }
  return rules;
}

Vector TurnsToTarget(const System& system, const Limits& limits,
                     const Vector& q, const Vector& target,
                     const Vector& seams) {
  Vector turns = Vector::Zero(q.size());
  for (int i = 0; i < q.size(); ++i) {
    const Interval range =
        i < std::ssize(limits.joints) ? limits.joints[i] : Interval();
    if (HasPositionServo(system.info(), i)) continue;
    if (Wraps(seams, i) && !IsUnderATurn(range)) {
      turns[i] = runtime::NearestTurns(q[i] - target[i]);
      continue;
    }
    const double shift =
        runtime::TargetTurns(q[i], target[i], range.lower, range.upper);
    if (shift != 0 && IsPendulum(system, target, i)) turns[i] = shift;
  }
  return turns;
}

}  // namespace kinshape
