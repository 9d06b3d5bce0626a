#include <algorithm>

#include "kinshape/design/stages/stages.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/model/poses.h"
#include "kinshape/model/turns.h"

namespace kinshape {

runtime::WatchdogParameters DesignWatchdog(const Law& law,
                                           const runtime::Machine& machine,
                                           const Vector& position_noise,
                                           const Vector& dry_friction,
                                           double lateness) {
  const System& system = law.system();
  runtime::WatchdogParameters p{};
  p.on = 1;
  p.lateness = lateness;
  const auto suspect = [&](int cause, int part) {
    p.cause[p.suspects] = cause;
    p.part[p.suspects++] = part;
  };
  suspect(runtime::kNoFault, 0);
  suspect(runtime::kMisfit, 0);
  for (int i = 0; i < machine.inputs; ++i) {
    suspect(runtime::kReversedMotor, i);
    suspect(runtime::kDeadMotor, i);
  }
  for (int i = 0; i < machine.joints; ++i) {
    suspect(runtime::kReversedEncoder, i);
    p.driven[i] = !system.info().IsFree(i);
  }
  for (const int hinge : EndlessHinges(system, {}, law.target()))
    suspect(runtime::kWrongZero, hinge);

  const Linearization model(system, law.target());
  const Vector unit = Eigen::Map<const Vector>(machine.q_unit, machine.joints);
  const Vector friction = Times(model.inertia_inverse.cwiseAbs(), dry_friction)
                              .cwiseQuotient(unit) /
                          (machine.frequency * machine.frequency);
  // The filter turns noise on a position into four times that in acceleration,
  // and four deviations of it are seldom met.
  p.least_misfit =
      0.1 + friction.norm() + 16 * position_noise.cwiseQuotient(unit).norm();
  runtime::Copy(Vector(0.2 + 1.5 * friction.array()), p.stiction);
  if (StanceAt(system, law.target()) != Stance::kBalanced) return p;
  const NaturalScale scale(system.info(), model);
  for (int i = 0; i < machine.inputs; ++i)
    p.nudge[i] = 0.1 * std::min(scale.input[i], machine.highest_u[i] -
                                                    machine.holding_input[i]);
  return p;
}

}  // namespace kinshape
