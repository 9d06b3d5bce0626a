#include <algorithm>

#include "kinshape/design/stages/stages.h"
#include "kinshape/design/steps.h"
#include "kinshape/model/poses.h"
#include "kinshape/runtime/runtime_law.h"

namespace kinshape {
namespace {

// A balancer comes to the lean of its target by hand, which shakes. These are
// in radians, in natural units and in seconds.
constexpr double kFallBeyondUpright = 0.35;
constexpr double kHeldStillness = 0.15;
constexpr double kHeldTime = 0.5;
// A pendulum is watched for a little more than one swing, so that the middle of
// a small swing is its rest. Both are in natural units.
constexpr double kHangingStillness = 0.02;
constexpr double kHangingTime = 8;
constexpr double kNoiseWidth = 10;  // In standard deviations.

// Where the machine hangs with no input. Newton's method finds it.
Vector UnpoweredRest(const System& system, const Vector& target) {
  Vector q = TurnOver(system, target, false).value_or(target);
  Terms terms(system.info());
  double step = 0;
  for (int i = 0; i < 20; ++i) {
    system.Evaluate(q, terms);
    const Vector move = Times(PseudoInverse(Linearization(system, q).stiffness),
                              terms.potential_gradient);
    step = move.norm();
    q -= move / std::max(1.0, 2 * step);
  }
  if (!(step < 1e-6) || StanceAt(system, q) != Stance::kHanging ||
      Times(InvertPositive(terms.inertia), terms.potential_gradient).norm() >
          1e-4)
    throw InputError("controller.zeroing",
                     "this machine has no pose in which it hangs still without "
                     "power; remove this, and take the zeros yourself");
  return q;
}

}  // namespace

runtime::StartUpParameters DesignStartUp(const DesignProblem& problem,
                                         const runtime::Machine& machine) {
  runtime::StartUpParameters p{};
  p.on = 1;
  p.stands = problem.rig.stands_by();
  p.lean = problem.model.lean;
  p.upright = problem.rig.standby.value_or(0);
  p.fallen = p.upright + kFallBeyondUpright;
  p.duration = p.stands ? kHeldTime : kHangingTime / machine.frequency;
  runtime::Copy(p.stands ? problem.target
                         : UnpoweredRest(*problem.model.system, problem.target),
                p.pose);
  const Vector noise = PositionNoise(problem);
  for (int i = 0; i < machine.joints; ++i) {
    p.stillness[i] =
        (p.stands ? kHeldStillness : kHangingStillness) * machine.q_unit[i] +
        kNoiseWidth * noise[i];
    // A balancer's travel and heading come before its lean. A position servo
    // has a zero of its own.
    p.zeroed[i] =
        (!p.stands || i < p.lean) && !HasPositionServo(problem.info(), i);
  }
  return p;
}

}  // namespace kinshape
