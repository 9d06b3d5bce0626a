// From a scenario to a checked design that is ready to run.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "kinshape/plant/plant.h"
#include "kinshape/shaping/default_weights.h"
#include "kinshape/shaping/finding.h"
#include "kinshape/shaping/shaping_law.h"
#include "kinshape/simulation/scenario.h"

namespace kinshape {

// A system with its scene.
struct Machine {
  std::shared_ptr<const System> system;
  std::shared_ptr<const SceneModel> scene;  // Null if it has none.
};

// Cheap to copy; what it points to is immutable.
struct Experiment {
  Document document;  // As the user wrote it.
  Scenario scenario;  // With the defaults and the designed numbers filled in.
  Machine model;      // What the controller believes.
  Machine plant;      // What is simulated.
  Limits limits;
  // For the target, then for each entry of the schedule. Incomplete if invalid.
  std::vector<std::shared_ptr<const Law>> laws;
  std::vector<Finding> findings;  // Up to the first that stops the design.
  std::vector<std::string> warnings;
  std::vector<PluginInfo> plugins;  // Those in use.

  const SystemInfo& info() const { return model.system->info(); }
  bool valid() const { return FirstFailure(findings) == nullptr; }

  // Throws InputError for the first failed finding, naming its line and key.
  void RequireValid() const;

  // The law for the first target. Null for the LQR, or if the design stopped.
  const ShapingLaw* shaping_law() const;
};

// Prepares experiments, and reuses the last machine and design where the
// scenario allows. Each thread has its own; a copy shares what is cached.
class Workbench {
 public:
  explicit Workbench(const Registry& registry) : registry_(&registry) {}

  const Registry& registry() const { return *registry_; }

  // Throws InputError if the scenario cannot be used. A design that merely
  // fails a check is returned, not valid().
  Experiment Prepare(const Document& document);

  // How many times the matching equations had to be solved anew.
  int designs_made() const { return designs_made_; }

 private:
  struct CachedMachine {
    std::string key;
    Machine machine;
    Finding scene_check;
  };

  const CachedMachine& MachineFor(const SystemChoice& choice,
                                  CachedMachine& cache) const;
  void Assemble(Experiment& experiment);
  void DesignOrReuse(Experiment& experiment);

  const Registry* registry_;
  CachedMachine model_;
  CachedMachine plant_;
  std::string design_key_;
  std::shared_ptr<const Experiment> design_;
  int designs_made_ = 0;
};

// The rows of `check`: the findings, and the basin, which a run does without.
std::vector<Finding> FullCheck(const Experiment& experiment);

// The checked law of a scenario file, for use in a loop of one's own. Throws
// InputError. Plugins are sought in `plugin_folders` and the usual places.
std::shared_ptr<const Law> LoadLaw(
    const std::filesystem::path& scenario_file,
    const std::vector<std::filesystem::path>& plugin_folders = {});

}  // namespace kinshape
