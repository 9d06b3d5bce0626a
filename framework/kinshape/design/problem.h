// All that a design is told, and the record that it returns. Nothing here
// describes the true plant or its flaws.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/design/settings.h"
#include "kinshape/design/start_box.h"
#include "kinshape/host/registry.h"
#include "kinshape/model/limits.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/support/parallel.h"

namespace kinshape {

struct DesignProblem;
struct TrajectoryLibrary;

// The machine as its model describes it.
struct KnownModel {
  std::shared_ptr<const System> system;
  Parameters constants;
  std::vector<Expression> formulas;  // If the model is typed as formulas.
  Vector dry_friction;               // That which a model file states.
  bool on_floor = false;             // It rolls, or stands on a pivot.
  int wheels = 0;
  double wheel_radius = 0;
  int lean = 0;  // The index of that coordinate, if it has wheels.

  std::vector<int> lockable;  // The coordinates that system.locked could hold.

  // The result serves one thread, and is null if there are no obstacles.
  std::function<Obstacles()> obstacles;
  // Compares the model's file with its equations at a target.
  std::function<std::vector<Finding>(const Vector&, bool first)> check_scene;
  // Simulates the model under the problem's assumptions, from its start and for
  // at least this many seconds. Returns the error that lasts, as Trial has it.
  std::function<double(const DesignProblem&, std::shared_ptr<const Law>,
                       double)>
      simulate;
  // The delay that the loop bears beyond the assumed one, up to `enough`. It is
  // negative if the loop is unstable.
  std::function<double(const DesignProblem&, const Law&, double enough)>
      delay_margin;
};

// When the controller is called, and what it reads.
struct Sampling {
  double timestep = 0;
  double control_period = 0;  // Zero if the scenario states none.
  bool adaptive = false;      // Whether steps are shortened where they must be.
  bool estimates_velocity = false;
  Vector seams = {};                      // As sensors.wrap gives them.
  std::optional<double> imu_height = {};  // If the lean comes from an IMU.

  // How often the input can change.
  double period() const { return std::max(timestep, control_period); }
};

// The best design that was found with one law or solver.
struct TriedDesign {
  ControllerSettings settings;
  double score;
  double
      share;  // Of the starts that it recovers, in a fresh sample of the box.
};

// How the open numbers were chosen.
struct SearchRecord {
  StartBox box;
  std::vector<TriedDesign> tried = {};  // The chosen one comes first.
  double sway = 0;  // The error that lasts under the assumed flaws.
};

struct DesignProblem : ControllerSettings {
  const Registry& registry;
  KnownModel model;
  Limits limits;
  Sampling sampling;
  std::optional<StateBox> region;
  // The start counts only if the design for the box fails from it.
  Start start;
  std::optional<Vector> settling_band = {};
  double path_duration = 0;  // Of a path that is given as formulas.
  ParallelOptions parallel = {};
  // That of an earlier design for the same problem, but from another start.
  std::shared_ptr<const SearchRecord> box_search = nullptr;

  const SystemInfo& info() const { return model.system->info(); }
  Linearization AtTarget() const { return {*model.system, target}; }
  const LoadedPlugin& plugin() const {
    return registry.Find(law, PluginKind::kLaw);
  }
  // The part of this that the law's plugin is told.
  LawProblem ForLaw() const;
  // Whether the input is taken to be held, in place of continuous feedback.
  bool sampled() const;

  // The same problem, with these settings given.
  template <class Settings>
  DesignProblem With(const Settings& given) const {
    DesignProblem other = *this;
    static_cast<Settings&>(other) = given;
    return other;
  }
};

struct CheckedLaws {
  // One for the target, then one for each entry of the schedule. Some are
  // missing if a check has failed.
  std::vector<std::shared_ptr<const Law>> laws = {};
  std::vector<Finding> findings = {};  // Up to the first that stops the design.
  std::vector<std::string> warnings = {};
  // With a swing-up, the trajectory library of each law.
  std::vector<std::shared_ptr<const TrajectoryLibrary>> repertoires = {};

  // The first law, which follows even a schedule of plain steps by its own
  // clock, as exported C has to.
  std::shared_ptr<const RuntimeLaw> clocked_law = {};

  // It is null if the scenario leaves no number open.
  std::shared_ptr<const SearchRecord> search = nullptr;

  bool valid() const { return FirstFailure(findings) == nullptr; }

  // Adds a finding about one of the targets, and returns false if it fails. A
  // finding about a later target is kept only if it does not pass.
  bool Add(Finding finding, std::size_t target_index = 0);
};

// What was chosen for a problem.
struct ControllerDesign : CheckedLaws {
  explicit ControllerDesign(ControllerSettings chosen)
      : settings(std::move(chosen)) {}

  ControllerSettings settings;  // The given ones, with the rest filled in.
  // The search before it was told the start. It is null if there was none.
  std::shared_ptr<const SearchRecord> box_search = nullptr;
};

}  // namespace kinshape
