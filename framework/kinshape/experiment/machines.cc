#include "kinshape/experiment/machines.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "kinshape/experiment/drives.h"
#include "kinshape/host/guards.h"
#include "kinshape/model/sharing.h"
#include "kinshape/model/turns.h"
#include "kinshape/scenario/keys.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

void MarkSpeedOnly(const System& system, const std::string& name,
                   SystemInfo& info) {
  const auto refuse = [&](const std::string& why) {
    return InputError("controller.speed_only", why);
  };
  const auto joint =
      std::ranges::find(info.coordinates, name, &Coordinate::name);
  if (joint == info.coordinates.end())
    throw refuse(fmt::format("there is no joint '{}'; {}", name,
                             Suggest(name, NamesOf(info.coordinates))));
  const Eigen::Index index = joint - info.coordinates.begin();
  if (info.IsFree(static_cast<int>(index)))
    throw refuse("'" + name + "' is a free joint; name only driven joints");
  if (joint->range.bounded())
    throw refuse("'" + name +
                 "' has limits, which it would run into; remove them, or this");
  const Vector zero = Vector::Zero(info.joints());
  Terms terms(info);
  system.Evaluate(SampleConfigurations(zero, 1, 1)[0], terms);
  if (!IsCyclic(system, zero, static_cast<int>(index)) ||
      std::abs(terms.potential_gradient[index]) >
          1e-9 * terms.potential_gradient.norm()) {
    throw refuse("the machine's equations depend on the position of '" + name +
                 "', as they do on an unbalanced wheel's; balance it in the "
                 "model, or remove this");
  }
  joint->speed_only = true;
}

// Keeps a servo's commands in the ranges that a URDF gives its interfaces.
void LimitCommands(const SceneModel& scene, const std::string& type,
                   Input& input) {
  if (!input.drive) return;
  Drive& drive = *input.drive;
  const double steps =
      drive.per_position != 0 ? drive.per_position : drive.per_speed;
  Intersect(input.range, Scaled(scene.CommandRange(drive.joint, type), steps));
  if (drive.integrates)
    Intersect(drive.setpoint,
              Scaled(scene.CommandRange(drive.joint, "velocity"), steps));
}

void FitDrives(const SystemChoice& choice, LoadedMachine& made) {
  Machine& machine = made.machine;
  SystemInfo info = machine.system->info();
  made.drives = made.fitted_drives =
      DrivesOf(choice, info, machine.scene.get());
  if (made.drives.empty()) return;
  if (machine.scene && machine.scene->info().joints() != info.joints() &&
      machine.scene->reduction() != nullptr)
    throw InputError("actuators.drives",
                     "the system has fewer joints than its scene, so a drive "
                     "cannot be added to both; use "
                     "system.plugin: scene, or name the file in drawing.scene");
  const bool drawn = machine.scene && SameSize(machine.scene->info(), info);
  for (int i = 0; drawn && i < info.input_count(); ++i) {
    if (std::ranges::count(made.drives, info.inputs[i].name,
                           &DriveChoice::input) > 0)
      Intersect(info.inputs[i].range, machine.scene->info().inputs[i].range);
  }
  std::vector<MotorChange> changes;
  for (DriveChoice& drive : made.fitted_drives) {
    changes.push_back(FitDrive(*machine.system, drive, info));
    if (drawn)
      LimitCommands(*machine.scene, drive.type,
                    info.inputs[changes.back().input]);
  }

  if (drawn)
    machine.scene =
        std::make_shared<SceneModel>(machine.scene->With(changes, info.inputs));
  machine.system = Refit(machine.system, info, changes);
}

// Leaves room for the compensation of a dead zone.
Interval Narrowed(const Interval& range, double width) {
  return {range.lower < 0 ? std::min(0.0, range.lower + width)
                          : std::max(0.0, range.lower - width),
          range.upper > 0 ? std::max(0.0, range.upper - width)
                          : std::min(0.0, range.upper + width)};
}

// A wheel's servo overcomes the wheel's damping by itself, if it is asked for a
// little more speed. A law that did so would be too quick for the tyres.
Machine WithDampingInServos(Machine machine) {
  if (!machine.scene || machine.scene->base().wheels.empty()) return machine;
  SystemInfo info = machine.system->info();
  Terms terms(info);
  machine.system->Evaluate(Vector::Zero(info.joints()), terms);
  for (int i = 0; i < info.input_count(); ++i) {
    std::optional<Drive>& drive = info.inputs[i].drive;
    if (!drive || info.inputs[i].unit == "V" ||
        std::ranges::count(machine.scene->base().wheels, drive->joint,
                           &Wheel::coordinate) == 0)
      continue;
    drive->per_speed +=
        std::exchange(info.coordinates[drive->joint].damping, 0) /
        terms.input_matrix(drive->joint, i);
  }
  machine.system = Refit(machine.system, info);
  return machine;
}

// Puts it into a design's coordinates and inputs, and marks the coordinates
// whose positions do not matter.
Machine AsDesigned(const SystemChoice& choice, Machine machine) {
  const SceneModel* scene = machine.scene.get();
  if (scene != nullptr && scene->reduction() != nullptr &&
      scene->info().joints() == machine.system->info().joints()) {
    machine.unreduced_system = machine.system;
    machine.system =
        Reduce(machine.unreduced_system, scene->base(), *scene->reduction());
  }
  SystemInfo info = machine.system->info();
  for (const std::string& name : choice.speed_only)
    MarkSpeedOnly(*machine.system, name, info);
  if (!choice.speed_only.empty()) machine.system = Refit(machine.system, info);
  if (info.input_count() == std::ssize(info.DrivenJoints())) return machine;
  const NetForces net = NetForcesOf(machine.system);
  machine.motor_system = std::exchange(machine.system, net.system);
  machine.net_forces = net.of_motors;
  return machine;
}

// Whether the scene has the system's inputs and coordinates, perhaps once
// reduced.
bool SceneFits(const SceneModel* scene, const SystemInfo& info) {
  return scene != nullptr &&
         scene->info().input_count() == info.input_count() &&
         (scene->info().joints() == info.joints() ||
          (scene->reduction() != nullptr &&
           scene->reduction()->spread.cols() == info.joints()));
}

Vector DefaultTarget(const Machine& machine) {
  Vector drawn = Vector::Zero(machine.system->info().joints());
  if (!machine.scene || machine.scene->base().kind == BaseKind::kFixed)
    return drawn;
  if (const Base& base = machine.scene->base(); base.kind == BaseKind::kFree) {
    constexpr double kClearance = 0.05;  // In metres.
    drawn.head<3>() = base.anchor;
    // An aircraft that is drawn on the ground hovers a metre above that place.
    const Vector lower = drawn - kClearance * Vector::Unit(drawn.size(), kUp);
    if (!ObstacleFinder(*machine.scene, {}).At(lower).empty()) drawn[kUp] += 1;
  }
  const Vector home =
      NearestEquilibrium(*machine.system, drawn).value_or(drawn);
  return (home.array().abs() < 1e-14).select(0, home);
}

bool Follows(const Scenario& scenario, const Caveat& caveat) {
  switch (caveat.remedy) {
    case Caveat::Remedy::kInputLimit:
      return scenario.effects.input_limit.has_value();
    case Caveat::Remedy::kDrive:
      return std::ranges::count(scenario.system.drives, caveat.input,
                                &DriveChoice::input) > 0;
    case Caveat::Remedy::kFrictionCompensation:
      return scenario.rig.friction.has_value();
    case Caveat::Remedy::kIntegral:
      return scenario.rig.integral;
    case Caveat::Remedy::kNone:
      break;
  }
  return false;
}

std::string TimesOfEditing(const Machine& machine) {
  std::string times;
  if (!machine.scene) return times;
  std::error_code ignored;
  for (const std::string& file : machine.scene->files())
    times += fmt::format(" {}", std::filesystem::last_write_time(file, ignored)
                                    .time_since_epoch()
                                    .count());
  return times;
}

}  // namespace

bool LoadedMachine::Is(const std::string& wanted) const {
  return key == wanted && edited == TimesOfEditing(machine);
}

std::string MachineKey(const SystemChoice& choice) {
  Scenario scenario;
  scenario.system = choice;
  if (choice.request.typed) {
    scenario.constants = choice.request.typed->constants;
    for (const Expression& formula : choice.request.typed->formulas())
      std::ranges::copy(formula.definitions,
                        std::back_inserter(scenario.definitions));
  }
  return Fingerprint(scenario, Step::kMachine) +
         (choice.gains_given ? "!" : "");
}

LoadedMachine LoadMachine(const Registry& registry,
                          const SystemChoice& choice) {
  const LoadedPlugin& plugin =
      registry.Find(choice.plugin, PluginKind::kSystem);
  LoadedMachine made{
      MachineKey(choice), {CreateSystem(plugin, choice.request), nullptr}, {}};
  SceneSource source = made.machine.system->scene();
  if (!choice.request.scene_path.empty() && !plugin.system().reads_scene()) {
    source = {};  // The user's own file is checked as it is, never fitted.
    source.path = choice.request.scene_path;
    source.actuated = choice.request.actuated;
  }
  if (!plugin.system().reads_scene())
    source.kept = NamesOf(made.machine.system->info().coordinates);
  if (!source.empty() && !source.drawn_joints)
    made.machine.scene = std::make_shared<SceneModel>(source);
  FitDrives(choice, made);
  Machine& machine = made.machine;
  // CheckBase compares a scene with a free joint, once the target is known.
  if (machine.scene && !machine.scene->base().has_free_joint())
    made.scene_check = CheckScene(*machine.scene, *machine.system);
  made.believed = AsDesigned(choice, WithDampingInServos(machine));
  machine = machine.scene && machine.scene->base().kind == BaseKind::kRolling
                ? AsDesigned(choice, machine)
                : made.believed;
  made.home = DefaultTarget(machine);
  made.edited = TimesOfEditing(made.machine);
  return made;
}

Limits GatherLimits(const Machine& machine, const Scenario& scenario) {
  const SystemInfo& info = machine.WithMotors()->info();
  const SceneModel* scene =
      SceneFits(machine.scene.get(), info) ? machine.scene.get() : nullptr;
  SystemInfo drawn = scene != nullptr ? scene->info() : info;
  for (int i = 0; scene != nullptr && i < drawn.joints(); ++i)
    Intersect(drawn.coordinates[i].range, scene->CommandRange(i, "position"));
  if (scene != nullptr && scene->reduction() != nullptr)
    drawn.coordinates =
        Reduction(scene->base(), scene->couplings(), drawn).coordinates;
  Limits limits{{}, std::vector<Interval>(info.joints())};
  for (int i = 0; i < info.joints() && scenario.simulation.joint_limits; ++i) {
    limits.joints[i] = info.coordinates[i].range;
    Intersect(limits.joints[i], drawn.coordinates[i].range);
    const double speed = std::min(info.coordinates[i].speed_limit,
                                  drawn.coordinates[i].speed_limit);
    if (speed == kInfinity) continue;
    limits.speeds.resize(info.joints());
    limits.speeds[i] = {-speed, speed};
  }
  for (int i = 0; i < info.input_count(); ++i) {
    Interval& command = limits.commands.emplace_back(info.inputs[i].range);
    Intersect(command, drawn.inputs[i].range);
    if (const auto& limit = scenario.effects.input_limit)
      Intersect(command, {-(*limit)[i], (*limit)[i]});
    const Interval usable =
        scenario.rig.dead_zone ? Narrowed(command, (*scenario.rig.dead_zone)[i])
                               : command;
    if (scenario.rig.dead_zone && !(usable.lower < usable.upper))
      throw InputError("controller.dead_zone",
                       "this leaves nothing of the input's range; give the "
                       "width in the input's unit");
    const std::optional<Drive>& drive = info.inputs[i].drive;
    limits.inputs.push_back(drive ? drive->effort : usable);
    if (!drive) continue;
    if (usable.bounded()) limits.drives.push_back(InputLimit(info, i, usable));
    if (drive->setpoint.bounded())
      limits.drives.push_back(SetpointLimit(info, i, drive->setpoint));
    // A design goes by the effort that is left while the joint stands still.
    if (drive->per_position == 0 && !drive->integrates)
      Intersect(limits.inputs[i],
                {usable.lower + drive->offset, usable.upper + drive->offset});
  }
  if (!machine.motor_system) return limits;
  limits.net_forces = machine.net_forces;
  limits.motors = limits.inputs;
  const Vector holding =
      Linearization(*machine.system, scenario.target).holding_input;
  const Vector shared = LinearSharing(limits)(holding);
  if (!IsWithin(limits.motors, shared))
    throw InputError(
        "controller.target",
        fmt::format(
            "to hold this target the motors would share the force as {}, which "
            "is beyond their limits; raise those, or choose another target",
            ShortList(Span(shared), 4)));
  limits.inputs = UnsaturatedBox(limits, holding);
  return limits;
}

Obstacles ObstaclesOf(const Machine& machine, Constraints constraints) {
  if (!machine.scene || PossibleObstacles(*machine.scene, constraints).empty())
    return nullptr;
  return [scene = machine.scene, finder = std::make_shared<ObstacleFinder>(
                                     *machine.scene, constraints)](
             const Vector& q) { return finder->At(q); };
}

std::vector<std::string> OpenWarnings(const SceneModel& scene,
                                      const Scenario& scenario) {
  std::vector<std::string> warnings = scene.warnings();
  for (const Caveat& caveat : scene.caveats()) {
    if (Follows(scenario, caveat))
      std::ranges::replace(warnings, caveat.text(), caveat.cause);
  }
  return warnings;
}

void RequireSoundModel(const System& system, const Scenario& scenario) {
  std::vector<Vector> places{scenario.target};
  const std::vector<Vector> nearby =
      SampleConfigurations(scenario.target, 8, 0.3);
  places.insert(places.end(), nearby.begin(), nearby.end());
  const auto require_none = [&](const std::string& fault) {
    if (fault.empty()) return;
    throw InputError(
        fmt::format("system plugin '{}': {}", scenario.system.plugin, fault));
  };
  for (const Vector& q : places) require_none(ModelFault(system, q));
  require_none(OutputFault(system, places));
}

}  // namespace kinshape
