#include <algorithm>
#include <cmath>

#include "kinshape/loop/setup.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"

namespace kinshape {

namespace {

// `friction` is the slope of what the scenario adds. The first pose is the
// target.
double Substeps(const System& system, const Vector& friction,
                const std::vector<Vector>& poses, double timestep) {
  // These bound decay rate * step. RK4 is stable up to 2.79.
  constexpr double kTolerated = 2.5;
  constexpr double kAimedFor = 2;

  Terms terms(system.info());
  Vector servos = Vector::Zero(system.info().joints());
  for (int i = 0; i < system.info().input_count(); ++i) {
    const std::optional<Drive>& drive = system.info().inputs[i].drive;
    if (!drive) continue;
    system.Evaluate(poses[0], terms);
    const double gain = terms.input_matrix(drive->joint, i);
    // A servo's spring counts as the damper that is as quick.
    servos[drive->joint] +=
        gain * drive->per_speed +
        std::sqrt(std::abs(gain * drive->per_position) *
                  terms.inertia(drive->joint, drive->joint));
  }
  const Vector root =
      (Damping(system.info()) + servos + friction).cwiseAbs().cwiseSqrt();
  if (root.isZero(0)) return 1;

  double fastest = 0;
  for (const Vector& q : poses) {
    system.Evaluate(q, terms);
    const Matrix rates =
        root.asDiagonal() * InvertPositive(terms.inertia) * root.asDiagonal();
    if (rates.trace() * timestep > kTolerated)
      fastest = std::max(fastest, -SmallestEigenvalue(-rates));
  }
  const double stiffness = fastest * timestep;
  return stiffness > kTolerated ? std::ceil(stiffness / kAimedFor) : 1;
}

}  // namespace

double StableSubsteps(const RunSetup& setup) {
  const Effects& effects = setup.effects;
  const double step = setup.stepping.timestep;
  std::vector<Vector> poses = SampleConfigurations(setup.law->target(), 4, 0.3);
  poses.insert(poses.begin(), {setup.law->target(), setup.initial_q});
  // Dry friction is steepest at rest.
  const Vector friction = effects.viscous_friction +
                          effects.coulomb_friction / effects.friction_velocity;
  if (!setup.plant.unreduced_system ||
      setup.stepping.plant == PlantKind::kModel)
    return Substeps(*setup.plant.system, friction, poses, step);
  // A wheel that slips has only its own inertia.
  const Reduction& reduction = *setup.plant.scene->reduction();
  for (Vector& q : poses) q = reduction.Position(q);
  return Substeps(*setup.plant.unreduced_system,
                  Times(reduction.gather.cwiseAbs2().transpose(), friction),
                  poses, step);
}

}  // namespace kinshape
