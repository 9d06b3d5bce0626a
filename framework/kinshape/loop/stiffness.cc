#include <algorithm>
#include <cmath>

#include "kinshape/loop/setup.h"
#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/shaping/mechanics.h"

namespace kinshape {

double StableSubsteps(const RunSetup& setup) {
  // These bound decay rate * step. RK4 is stable up to 2.79.
  constexpr double kTolerated = 2.5;
  constexpr double kAimedFor = 2;
  const System& system = *setup.plant.system;
  const Effects& effects = setup.effects;
  Terms terms(system.info());
  Vector servos = Vector::Zero(system.info().joints());
  for (int i = 0; i < system.info().input_count(); ++i) {
    const std::optional<Drive>& drive = system.info().inputs[i].drive;
    if (!drive) continue;
    system.Evaluate(setup.law->target(), terms);
    const double gain = terms.input_matrix(drive->joint, i);
    // A servo's spring counts as the damper that is as quick.
    servos[drive->joint] +=
        gain * drive->per_speed +
        std::sqrt(std::abs(gain * drive->per_position) *
                  terms.inertia(drive->joint, drive->joint));
  }
  // Dry friction is steepest at rest.
  const Vector root =
      (Damping(system.info()) + servos + effects.viscous_friction +
       effects.coulomb_friction / effects.friction_velocity)
          .cwiseAbs()
          .cwiseSqrt();
  if (root.isZero(0)) return 1;
  std::vector<Vector> poses = SampleConfigurations(setup.law->target(), 4, 0.3);
  poses.insert(poses.end(), {setup.law->target(), setup.initial_q});
  double fastest = 0;
  for (const Vector& q : poses) {
    system.Evaluate(q, terms);
    const Matrix rates =
        root.asDiagonal() * InvertPositive(terms.inertia) * root.asDiagonal();
    if (rates.trace() * setup.stepping.timestep > kTolerated)
      fastest = std::max(fastest, -SmallestEigenvalue(-rates));
  }
  const double stiffness = fastest * setup.stepping.timestep;
  return stiffness > kTolerated ? std::ceil(stiffness / kAimedFor) : 1;
}

}  // namespace kinshape
