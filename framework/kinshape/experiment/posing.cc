// Poses the design problem of a scenario.
#include <fmt/format.h>

#include "kinshape/experiment/experiment.h"
#include "kinshape/loop/linear_loop.h"
#include "kinshape/loop/trial.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

// Returns nullopt if the scene has no contacts or tendon limits.
std::optional<Finding> CheckObstacles(const SceneModel& scene,
                                      Constraints constraints,
                                      const Vector& target) {
  const std::string kinds = PossibleObstacles(scene, constraints);
  if (kinds.empty()) return std::nullopt;
  ObstacleKind kind = ObstacleKind::kNone;
  const std::string met = ObstacleFinder(scene, constraints).At(target, &kind);
  return Finding{
      "contacts",
      met.empty() ? Verdict::kPass : Verdict::kWarn,
      Evidence::kComputed,
      kNaN,
      met.empty()
          ? "none of the scene's " + kinds + " acts at the target"
          : fmt::format(
                "at the target the machine meets {}, which the design leaves "
                "out; if that is not meant, {}",
                met,
                kind != ObstacleKind::kContact
                    ? "set simulation.joint_limits: false"
                : scene.on_floor() ? "correct the file or system.base"
                                   : "set simulation.contacts: false"),
      "controller.target",
      Check::kContacts};
}

// The run in which the model is the plant, and the assumptions are true.
RunSetup AssumedRun(const DesignProblem& problem, RunSetup run) {
  run.limits = problem.limits;
  run.initial_q = problem.start.q;
  run.initial_v = problem.start.v;
  Stepping& stepping = run.stepping;
  stepping.timestep = stepping.log_period = problem.sampling.timestep;
  stepping.control_period = problem.sampling.control_period;
  stepping.settling_band = problem.settling_band;
  const Assumptions& assume = problem.assume;
  run.effects = {.viscous_friction = assume.viscous_friction,
                 .coulomb_friction = assume.coulomb_friction,
                 .friction_velocity = assume.friction_velocity,
                 // A shorter lag cannot be integrated.
                 .lag = assume.lag < stepping.timestep / 2 ? 0 : assume.lag,
                 .delay = assume.delay,
                 .position_noise = assume.position_noise,
                 .velocity_noise = assume.velocity_noise,
                 .position_resolution = assume.position_resolution,
                 .velocity_resolution = assume.velocity_resolution,
                 .estimates_velocity = problem.sampling.estimates_velocity,
                 .seams = problem.sampling.seams,
                 .dead_zone = assume.dead_zone,
                 .has_drives = HasDrives(problem.info())};
  run.effects.gain.setOnes(run.plant.WithMotors()->info().input_count());
  return run;
}

// Only MuJoCo has the dry friction and the slip of a model file.
KnownModel Known(const std::string& name, const Machine& machine,
                 Constraints constraints, PlantKind engine) {
  const SceneModel* scene = machine.scene.get();
  KnownModel model;
  model.system = machine.system;
  model.dry_friction = scene != nullptr && engine == PlantKind::kMujoco
                           ? scene->DryFriction()
                           : Vector::Zero(machine.system->info().joints());
  model.on_floor = machine.stands();
  if (model.on_floor) {
    model.wheels = static_cast<int>(scene->base().wheels.size());
    model.wheel_radius = scene->base().size;
    model.lean = model.wheels > 0 ? kLean : 0;
  }

  if (scene != nullptr && machine.system->scene().base) {
    // The coordinates of a base are no joints of the file.
    const std::vector<Coordinate>& own = machine.system->info().coordinates;
    for (int j = scene->base().coordinates; j < scene->info().joints(); ++j)
      model.lockable.push_back(PlaceOf(own, scene->info().coordinates[j].name));
  }
  model.obstacles = [=] { return ObstaclesOf(machine, constraints); };
  model.check_scene = [=](const Vector& target, bool first) {
    std::vector<Finding> findings;
    if (scene == nullptr) return findings;
    if (const auto met = CheckObstacles(*scene, constraints, target))
      findings.push_back(*met);
    if (first &&
        (scene->base().has_free_joint() || scene->reduction() != nullptr))
      findings.push_back(CheckBase(machine, target));
    return findings;
  };
  const auto run_of = [=](const DesignProblem& problem,
                          std::shared_ptr<const Law> law) {
    RunSetup run;
    run.system_name = name;
    run.plant = machine;
    run.law = std::move(law);
    run.stepping = {.plant = scene != nullptr ? engine : PlantKind::kModel,
                    .joint_limits = constraints.limits,
                    .contacts = constraints.contacts};
    return AssumedRun(problem, run);
  };
  model.simulate = [=](const DesignProblem& problem,
                       std::shared_ptr<const Law> law, double seconds) {
    return TryFromStart(run_of(problem, std::move(law)), seconds).lasting_error;
  };
  model.delay_margin = [=](const DesignProblem& problem, const Law& law,
                           double enough) {
    return RoughDelayMargin(run_of(problem, law.shared_from_this()), enough);
  };
  return model;
}

}  // namespace

DesignProblem ProblemOf(const Registry& registry, const Scenario& scenario,
                        const Machine& model, const Limits& limits) {
  const Stepping& stepping = scenario.simulation;
  const Vector& seams = scenario.effects.seams;
  const Vector& q = scenario.initial_q;
  DesignProblem problem{
      scenario,
      registry,
      Known(scenario.system.plugin, model, ConstraintsOf(scenario),
            stepping.plant),
      limits,
      {stepping.timestep, stepping.control_period,
       stepping.integrator == Integrator::kAdaptive,
       scenario.effects.estimates_velocity, seams},
      scenario.region,
      {q - TurnsToTarget(*model.system, limits, q, scenario.target, seams),
       scenario.initial_v},
      stepping.settling_band,
      scenario.path ? stepping.duration : 0};
  if (scenario.effects.imu)
    problem.sampling.imu_height = scenario.effects.imu->height;
  problem.model.constants = scenario.constants;
  if (const auto& typed = scenario.system.request.typed)
    problem.model.formulas = typed->formulas();
  // The law then starts from where the swing-up leaves the machine.
  if (scenario.swing_up) {
    problem.start.q = scenario.target;
    problem.start.v.setZero();
  }
  return problem;
}

}  // namespace kinshape
