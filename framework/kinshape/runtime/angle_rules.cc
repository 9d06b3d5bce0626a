#include <algorithm>

#include "kinshape/runtime/runtime_law.h"

namespace kinshape {
namespace {

// Such a hinge's angle follows from one reading. The margin is for soft limits.
bool IsUnderATurn(const Interval& range) {
  return range.upper - range.lower < 0.875 * kFullTurn;
}

}  // namespace

bool HasPositionServo(const SystemInfo& info, int joint) {
  return std::ranges::any_of(info.inputs, [&](const Input& input) {
    return input.drive && input.drive->joint == joint &&
           input.drive->per_position != 0 && !input.drive->integrates;
  });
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
    rules.spins[i] =
        system.info().coordinates[i].speed_only &&
        std::ranges::none_of(system.info().inputs, [&](const Input& input) {
          return input.drive && input.drive->joint == i &&
                 input.drive->per_position != 0;
        });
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

    if (Wraps(seams, i) && !IsUnderATurn(range)) {
      turns[i] = runtime::NearestTurns(q[i] - target[i]);
      continue;
    }
    const double shift =
        runtime::TargetTurns(q[i], target[i], range.lower, range.upper);
    if (shift != 0 && !HasPositionServo(system.info(), i) &&
        IsPendulum(system, target, i))
      turns[i] = shift;
  }
  return turns;
}

}  // namespace kinshape
