#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/plant/mujoco_api.h"
#include "kinshape/plant/plant.h"

namespace kinshape {
namespace {

// Returns the velocities after `steps` from rest at `q`, under a constant
// effort and this further damping, or NaN if the machine leaves its floor. Both
// plants take the same steps, so their errors cancel.
Vector Release(Plant& plant, Vector q, const Vector& effort,
               const Vector& damping, double timestep, int steps) {
  Vector v = Vector::Zero(q.size());
  Vector acceleration = v;
  std::vector<double> own = plant.OwnStates(q, v);
  std::vector<double> rates = own;
  plant.UseOwnStates(own.data(), rates.data());
  for (int step = 0; step < steps && v.allFinite(); ++step) {
    plant.Accelerate(q, v, effort, -damping.cwiseProduct(v), acceleration);
    if (!plant.footing().lifts.empty()) v.setConstant(kNaN);
    q += timestep * v;
    v += timestep * acceleration;
    for (std::size_t i = 0; i < own.size(); ++i) own[i] += timestep * rates[i];
  }
  return v;
}

// Euler's method has to resolve the damping of the lightest wheel.
double EulerStep(const mjModel* model) {
  double fastest = 5000;
  for (int dof = 0; dof < model->nv; ++dof)
    fastest =
        std::max(fastest, model->dof_damping[dof] * model->dof_invweight0[dof]);
  return 1 / std::min(fastest, 2e5);
}

const char* LeftOut(const SceneModel& scene) {
  const Base& base = scene.base();
  if (!scene.couplings().wheels.empty()) return "slip and lifting";
  if (!base.has_free_joint() && !base.corner)
    return "that the file's constraints yield";
  if (base.kind == BaseKind::kFree) return "contacts and the air";
  if (base.kind == BaseKind::kRolling)
    return "slip, tipping sideways, and the forces of turning while it drives";
  if (!base.has_free_joint()) return "turning about the vertical";
  return "slip, lifting, and turning about the vertical";
}

// What to do about a scene that moves otherwise than its model.
std::string AdviceOnBase(const SceneModel& scene, bool obstructed) {
  const bool air = scene.HasAir() && !obstructed;
  const std::string thinner =
      "lower the density and viscosity in the scene's <option>, whose drag the "
      "model leaves out";
  if (scene.on_floor())
    return "see that only the wheels or the pivot touch the floor, and that "
           "they collide with it and grip" +
           (air ? ", or " + thinner : "");
  if (obstructed) return "choose a target that is clear of it";
  if (!scene.couplings().followers.empty())
    return "stiffen the file's equalities, as with solref=\"0.002 1\" "
           "solimp=\"0.99 0.999 0.001\"";
  return air ? thinner : "check that system.base says how the machine is held";
}

}  // namespace

Finding CheckBase(const Machine& machine, const Vector& target) {
  constexpr double kNudge = 0.02;  // In natural units.
  constexpr double kClose = 0.1;
  constexpr double kUsable = 0.4;
  const SystemInfo& info = machine.system->info();
  const Linearization model(*machine.system, target);
  const NaturalScale scale(info, model);
  const double timestep = EulerStep(machine.scene->model());
  const int steps =
      static_cast<int>(std::clamp(1 / scale.frequency, 0.05, 0.25) / timestep);
  const auto ours = MakeModelPlant(machine.WithMotors(), false);
  const auto theirs =
      MakeMujocoPlant(*machine.scene, timestep,
                      {.limits = false, .friction = false, .wind = false});
  const auto energy = [&](const Vector& v) {
    return v.dot(Times(model.inertia, v));
  };
  // The scene keeps the damping that a model counts as part of its servos.
  Vector in_servos = Vector::Zero(info.joints());
  if (const Reduction* reduction = machine.scene->reduction())
    in_servos = Times(reduction->spread.cwiseAbs2().transpose(),
                      Damping(machine.scene->info())) -
                model.damping;
  const Matrix efforts = PseudoInverse(model.input_matrix);
  const Base& base = machine.scene->base();
  double difference = 0;
  std::string met;
  std::string scrub;
  // Each driven joint is pushed in turn, with the free ones a little off.
  for (const int pushed : info.DrivenJoints()) {
    const bool turns = base.kind == BaseKind::kRolling && pushed == kHeading;
    Vector q = target;
    for (const int joint : info.FreeJoints())
      q[joint] += turns ? 0 : kNudge * scale.position[joint];
    const double force = -kNudge * model.inertia(pushed, pushed) *
                         scale.position[pushed] * scale.frequency *
                         scale.frequency;
    Vector effort = model.holding_input + force * efforts.col(pushed);
    if (machine.motor_system)
      effort = Times(PseudoInverse(machine.net_forces), effort);
    const Vector expected =
        Release(*ours, q, effort, in_servos, timestep, steps);
    const Vector miss =
        Release(*theirs, q, effort, 0 * in_servos, timestep, steps) - expected;
    double error = std::sqrt(energy(miss) / energy(expected));
    // A light wheel may take most of the energy, and hide a wrong fall.
    if (const Matrix free = Selection(info.FreeJoints(), info.joints());
        base.kind != BaseKind::kFree && !turns && free.size() > 0)
      error = std::max(
          error, Times(free, miss).norm() / (Times(free, expected).norm() +
                                             kNudge * scale.frequency / 10));
    // A tyre with a width resists turning, which only damps the heading.
    if (turns && error < 1) {
      if (error > kClose)
        scrub = fmt::format(
            ". Turning differs by {:.0f} %, as it does where tyres scrub",
            100 * error);
    } else if (!(error <= difference)) {
      difference = std::isnan(error) ? kInfinity : error;
      met = theirs->Obstruction();
    }
  }
  const bool of_base = base.kind != BaseKind::kFixed || machine.stands();
  Finding finding{
      of_base ? "base" : "couplings",
      Verdict::kPass,
      Evidence::kSampled,
      difference,
      fmt::format("relative difference from the file in short "
                  "motions near the target; the model leaves out {}",
                  LeftOut(*machine.scene)) +
          scrub +
          (machine.scene->couplings().followers.empty()
               ? ""
               : "; " + Describe(*machine.scene)),
      of_base ? "system.base" : "scene",
      Check::kScene};
  if (difference <= kClose) {
    if (machine.scene->HasWind()) {
      finding.verdict = Verdict::kWarn;
      finding.message =
          "the model leaves out the scene's wind, which pushes on the machine "
          "at its target";
    }
    return finding;
  }
  finding.Fail(
      fmt::format("near the target the file moves {} otherwise than the model, "
                  "in which {}{}",
                  std::isinf(difference)
                      ? "quite"
                      : fmt::format("{:.0f} %", 100 * difference),
                  of_base ? Describe(*machine.scene)
                          : Describe(machine.scene->couplings(),
                                     machine.scene->info().coordinates),
                  met.empty() ? "" : ", and it meets " + met),
      AdviceOnBase(*machine.scene, !met.empty()));
  if (difference <= kUsable) finding.verdict = Verdict::kWarn;
  return finding;
}

}  // namespace kinshape
