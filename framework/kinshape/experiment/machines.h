// The machine that a scenario describes.
#pragma once

#include <string>

#include "kinshape/scenario/scenario.h"
#include "kinshape/shaping/checks/basin.h"

namespace kinshape {

struct LoadedMachine {
  std::string key;
  Machine machine;
  Finding scene_check;      // If it has a scene with no free joint.
  std::string edited = {};  // When the scene's files had been written.
  // The drives that were asked for or that a URDF names, and the same with
  // their gains in place of a bandwidth.
  std::vector<DriveChoice> drives = {};
  std::vector<DriveChoice> fitted_drives = {};

  // The same machine as a design sees it, with the damping of wheels counted as
  // part of their servos.
  Machine believed = {};
  // The default target. It is zero for a fixed base, and for any other the
  // equilibrium nearest to the pose that the file draws.
  Vector home = {};

  // Whether it has this key, and none of its files was written since.
  bool Is(const std::string& wanted) const;
};

// Returns equal text for choices that give the same machine.
std::string MachineKey(const SystemChoice& choice);

LoadedMachine LoadMachine(const Registry& registry, const SystemChoice& choice);

// The choice that gives the scenario's plant, where it differs from `model`.
SystemChoice PlantChoice(const Scenario& scenario, const LoadedMachine& model);
// Loads that choice, under the names of the model's joints and inputs.
LoadedMachine LoadPlant(const Registry& registry, SystemChoice choice,
                        const SystemInfo& model);

// Intersects the limits of the system, its scene and the scenario.
Limits GatherLimits(const Machine& machine, const Scenario& scenario);

inline Constraints ConstraintsOf(const Scenario& scenario) {
  return {scenario.simulation.joint_limits, scenario.simulation.contacts};
}

// The result serves one thread. It is null if the scene has no obstacles.
Obstacles ObstaclesOf(const Machine& machine, Constraints constraints);

// The scene's warnings, without the advice that the scenario has followed.
std::vector<std::string> OpenWarnings(const SceneModel& scene,
                                      const Scenario& scenario);

// Throws InputError if the model has a fault near the target.
void RequireSoundModel(const System& system, const Scenario& scenario);

}  // namespace kinshape
