#include <algorithm>

#include <fmt/format.h>

#include "kinshape/experiment/drives.h"
#include "kinshape/experiment/machines.h"
#include "kinshape/host/guards.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

void RequireSameJoints(const SystemInfo& plant, const SystemInfo& model) {
  const std::vector<std::string> theirs = NamesOf(plant.coordinates);
  const std::vector<std::string> ours = NamesOf(model.coordinates);
  bool same = SameSize(plant, model) &&
              plant.FreeJoints() == model.FreeJoints() &&
              (theirs == ours || !std::ranges::is_permutation(theirs, ours));
  for (int i = 0; same && i < model.joints(); ++i)
    same = plant.coordinates[i].is_hinge() == model.coordinates[i].is_hinge();
  if (same) return;
  throw InputError(
      "plant.scene",
      fmt::format(
          "it has the joints [{}] and the model has [{}]; they must be of the "
          "same kinds, in the same order, with the same ones free and as many "
          "motors",
          Join(theirs), Join(ours)));
}

}  // namespace

SystemChoice PlantChoice(const Scenario& scenario, const LoadedMachine& model) {
  const Effects& effects = scenario.effects;
  SystemChoice real = scenario.system;
  SystemRequest& request = real.request;
  real.speed_only.clear();
  real.drives = model.fitted_drives;  // A heavier plant has the same servos.
  for (const auto& [name, value] : effects.plant_parameters)
    request.parameters[name] = value;
  for (const auto& [name, value] : effects.plant_constants) {
    if (request.typed) request.typed->constants[name] = value;
  }
  if (!effects.plant_scene.empty() && real.plugin != "scene") {
    if (!effects.plant_parameters.empty() || !effects.plant_constants.empty())
      throw InputError(
          "plant.scene",
          "this file has none of the system's parameters or constants; remove "
          "it, or plant.parameters and plant.constants");
    real.plugin = "scene";
    request = {
        {{"mass_scale", 1}, {"tip_mass_scale", 1}}, "", request.actuated};
  }
  if (!effects.plant_scene.empty()) {
    request.scene_path = effects.plant_scene;
    request.changes.clear();
  }
  for (const SceneEdit& change : effects.plant_changes) {
    const std::string key =
        fmt::format("plant.{}.{}", change.element, change.name);
    if (change.element == "drives") {
      Parameters& numbers =
          std::ranges::find(real.drives, change.name, &DriveChoice::input)
              ->numbers;
      if (change.attribute == "bandwidth")
        std::erase_if(numbers, [](const auto& number) {
          return number.first == "kp" || number.first == "kv";
        });
      numbers[change.attribute] = change.values[0];
    } else if (request.typed && change.attribute == "damping") {
      std::vector<Coordinate>& joints = request.typed->info.coordinates;
      const auto joint =
          std::ranges::find(joints, change.name, &Coordinate::name);
      if (joint == joints.end())
        throw InputError(key, "there is no such joint; " +
                                  Suggest(change.name, NamesOf(joints)));
      joint->damping = change.values[0];
    } else if (real.plugin == "scene") {
      std::erase_if(request.changes, [&](const SceneEdit& other) {
        return other.SetsTheSame(change);
      });
      request.changes.push_back(change);
    } else {
      throw InputError(
          key,
          "this changes a model file, and the system is none; use "
          "plant.parameters or plant.constants, or name a file in plant.scene");
    }
  }
  return real;
}

LoadedMachine LoadPlant(const Registry& registry, SystemChoice choice,
                        const SystemInfo& model) {
  // Another file may name its inputs otherwise, or have drives of its own.
  if (choice.plugin == "scene" && !choice.drives.empty()) {
    const SystemInfo plain =
        CreateSystem(registry.Find(choice.plugin), choice.request)->info();
    if (plain.input_count() != model.input_count())
      RequireSameJoints(plain, model);
    std::vector<DriveChoice> drives;
    for (const DriveChoice& drive : choice.drives) {
      const Input& input = plain.inputs[PlaceOf(model.inputs, drive.input)];
      if (!input.drive && input.unit != "V")
        drives.push_back({input.name, drive.type, drive.numbers});
    }
    choice.drives = drives;
  }
  LoadedMachine plant = LoadMachine(registry, choice);
  std::shared_ptr<const System>& system = plant.machine.motor_system
                                              ? plant.machine.motor_system
                                              : plant.machine.system;
  SystemInfo info = system->info();
  RequireSameJoints(info, model);
  for (int i = 0; i < model.joints(); ++i)
    info.coordinates[i].name = model.coordinates[i].name;
  for (int i = 0; i < model.input_count(); ++i)
    info.inputs[i].name = model.inputs[i].name;
  system = Refit(system, info);
  return plant;
}

}  // namespace kinshape
