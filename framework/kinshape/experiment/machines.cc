#include "kinshape/experiment/machines.h"

#include <algorithm>

#include <fmt/format.h>

#include "kinshape/experiment/design_problem.h"
#include "kinshape/host/guards.h"
#include "kinshape/plant/scene_check.h"
#include "kinshape/scenario/keys.h"

namespace kinshape {
namespace {

void Intersect(Interval& range, const Interval& other) {
  range = {std::max(range.lower, other.lower),
           std::min(range.upper, other.upper)};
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
  if (choice.request.typed)
    scenario.constants = choice.request.typed->constants;
  return Fingerprint(scenario, Step::kMachine);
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
  if (!source.empty()) {
    made.machine.scene = std::make_shared<SceneModel>(source);
    made.scene_check = CheckScene(*made.machine.scene, *made.machine.system);
  }
  made.edited = TimesOfEditing(made.machine);
  return made;
}

Limits GatherLimits(const Machine& machine, const Scenario& scenario) {
  const SystemInfo& info = machine.system->info();
  const bool same_size =
      machine.scene && machine.scene->info().joints() == info.joints();
  const SystemInfo& drawn = same_size ? machine.scene->info() : info;
  Limits limits;
  for (int i = 0; i < info.joints(); ++i) {
    limits.joints.push_back(info.coordinates[i].range);
    Intersect(limits.joints[i], drawn.coordinates[i].range);
    if (!scenario.simulation.joint_limits) limits.joints[i] = {};
  }
  for (int i = 0; i < info.input_count(); ++i) {
    limits.inputs.push_back(info.inputs[i].range);
    Intersect(limits.inputs[i], drawn.inputs[i].range);
    if (const auto& limit = scenario.effects.input_limit)
      Intersect(limits.inputs[i], {-(*limit)[i], (*limit)[i]});
  }
  return limits;
}

Obstacles ObstaclesOf(const Machine& machine, const Scenario& scenario) {
  const Constraints constraints = ConstraintsOf(scenario);
  if (!machine.scene || PossibleObstacles(*machine.scene, constraints).empty())
    return nullptr;
  return [scene = machine.scene, finder = std::make_shared<ObstacleFinder>(
                                     *machine.scene, constraints)](
             const Vector& q) { return finder->At(q); };
}

void RequireSoundModel(const System& system, const Scenario& scenario) {
  std::vector<Vector> places{scenario.target};
  const std::vector<Vector> nearby =
      SampleConfigurations(scenario.target, 8, 0.3);
  places.insert(places.end(), nearby.begin(), nearby.end());
  for (const Vector& q : places) {
    if (const std::string fault = ModelFault(system, q); !fault.empty()) {
      throw InputError(
          fmt::format("system plugin '{}': {}", scenario.system.plugin, fault));
    }
  }
}

}  // namespace kinshape
