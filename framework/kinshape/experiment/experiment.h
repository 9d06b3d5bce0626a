// From a scenario to a checked design that is ready to run.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/design/problem.h"
#include "kinshape/experiment/machines.h"
#include "kinshape/experiment/own_controller.h"
#include "kinshape/model/lqr.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/shaping/checks/basin.h"
#include "kinshape/shaping/design/design_parameters.h"
#include "kinshape/shaping/law/shaping_law.h"

namespace kinshape {

// The one place where a scenario becomes a design problem, and so where it is
// decided what a design is told.
DesignProblem ProblemOf(const Registry& registry, const Scenario& scenario,
                        const Machine& model, const Limits& limits);

// A request with the laws that were designed for it. It is cheap to copy, and
// what it points to is immutable.
struct Experiment : CheckedLaws {
  Document document;  // As the user wrote it.
  Scenario request;   // The same in typed form, with defaults but no design.
  Scenario scenario;  // The request merged with all that was designed.
  Machine model;      // What the controller believes.
  Machine plant;      // What is simulated.
  Limits limits;
  std::vector<PluginInfo> plugins;  // Those in use.
  std::vector<std::filesystem::path> plugin_files = {};
  // The name of the user's function, if that acts in place of the design.
  std::optional<std::string> own_controller = {};
  Output energy = {};  // The law's name for Hd, which is empty if it has none.

  const SystemInfo& info() const { return model.system->info(); }
  // The same, but with an input for each motor even if they are not
  // independent.
  const SystemInfo& motors() const { return model.WithMotors()->info(); }

  // What a design is told of `scenario`.
  DesignProblem ProblemFor(const Registry& registry) const {
    return ProblemOf(registry, scenario, model, limits);
  }

  // The run of a valid experiment on another plant.
  RunSetup SetUpRun(const Machine& simulated, const Limits& ranges) const;
  // This lets a valid experiment be given to a Simulation.
  // NOLINTNEXTLINE(google-explicit-constructor)
  operator RunSetup() const { return SetUpRun(plant, limits); }

  // Throws InputError for the first failed finding, naming its line and key.
  void RequireValid() const;

  // The warnings that every command prints. That of damping is left to
  // `design`, `check` and the result files, since nothing can be done about it.
  std::vector<std::string> Alerts() const;

  // What to take off `q` to have it on the same turn as the first target.
  Vector TurnsAt(const Vector& q) const;

  // The law for the first target. Null for any other kind, or if the design
  // stopped.
  const ShapingLaw* shaping_law() const;
  // The same, if the start has to be inside its domain.
  const ShapingLaw* law_to_start_in() const {
    return scenario.swing_up ? nullptr : shaping_law();
  }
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

  // The same with only the scenario, its machines and their limits. Nothing is
  // designed, so the result has no law.
  Experiment Load(const Document& document);

  // Sets the threads and the progress bar of the search for a swing-up.
  void SetParallelOptions(ParallelOptions options) {
    parallel_ = std::move(options);
  }
  const ParallelOptions& parallel_options() const { return parallel_; }
  // The names that 0.2.0 gave those two.
  void SetCrew(ParallelOptions options) { parallel_ = std::move(options); }
  const ParallelOptions& crew() const { return parallel_; }

  // Every later experiment runs this in place of its design.
  void SetOwnController(OwnController controller) {
    own_ = std::move(controller);
  }

  // How many times the matching equations had to be solved anew.
  int designs_made() const { return designs_made_; }

 private:
  Experiment PrepareDesign(const Document& document);
  Experiment ReadModel(const Document& document);
  Machine PlantFor(const Scenario& scenario);
  const ControllerDesign& DesignFor(const Experiment& asked);
  const ControllerDesign& DesignAsPrinted(Experiment asked);

  const Registry* registry_;
  LoadedMachine model_;
  LoadedMachine plant_;
  std::string design_key_;
  std::string trial_key_;  // That of the start too.
  std::shared_ptr<const ControllerDesign> design_;
  int designs_made_ = 0;
  std::optional<OwnController> own_;
  ParallelOptions parallel_{AllCores()};
};

inline constexpr const char* kIdleWeights =
    "controller.weights has no effect, since no number of this law is designed "
    "from it; for energy shaping, remove `solver`, controller.kp and "
    "controller.kv to have them designed for these weights";

// The basin of a valid shaping law, within the limits and the obstacles. It is
// proved where that is possible, and sampled elsewhere.
Basin SafeBasin(const Experiment& experiment);

// The rows of `check`: the findings with the poles of the loop that the
// scenario states, then the margins and the basin. A loop that is unstable
// fails here, though its design is valid and can be run. A law with a
// correction has no basin.
std::vector<Finding> FullCheck(const Experiment& experiment);

// The checked law of a scenario file, for use in a loop of one's own. Throws
// InputError. Plugins are sought in `plugin_folders` and the usual places.
std::shared_ptr<const Law> LoadLaw(
    const std::filesystem::path& scenario_file,
    const std::vector<std::filesystem::path>& plugin_folders = {});

}  // namespace kinshape
