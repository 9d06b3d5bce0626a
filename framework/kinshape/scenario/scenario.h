// A scenario file in typed form. docs/scenario.md describes the keys.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/host/registry.h"
#include "kinshape/loop/setup.h"
#include "kinshape/loop/summary.h"
#include "kinshape/scenario/swing_up_keys.h"
#include "kinshape/shaping/checks/volume.h"
#include "kinshape/shaping/design/design_parameters.h"
#include "kinshape/shaping/design/lqr.h"

namespace kinshape {

// The format of scenario files and of summary.json.
inline constexpr int kFormatVersion = 1;

// The keys that name a model file. controller.path may name a file too.
inline constexpr std::array kSceneKeys{"scene", "plant.scene"};

// A motor by the numbers of its datasheet. docs/motors.md lists them.
struct DriveChoice {
  std::string input;
  std::string type;
  Parameters numbers = {};
};

struct SystemChoice {
  std::string plugin;
  SystemRequest request;  // With every parameter, and an absolute scene path.
  std::vector<DriveChoice> drives = {};
  std::vector<std::string> speed_only = {};
  // Gains that are given with no drives were made for a force, whatever
  // interface a URDF names.
  bool gains_given = false;
};

struct SolverChoice {
  std::string plugin;  // Empty until one is chosen.
  Parameters parameters;
  bool tabulate = true;
  std::optional<TypedDesign> typed = {};
  bool named = false;  // The scenario names it, so no other may be chosen.
  // The relative residual that the rounding of printed numbers explains.
  std::optional<double> rounding = {};
};

struct TargetChange {
  double time = 0;
  Vector target;
  // The seconds of a planned move, and zero for the fastest. Without it, the
  // target steps.
  std::optional<double> duration = {};
};

// Either formulas in t, or the rows of a file.
struct PathChoice {
  std::vector<int> joints;
  std::vector<Expression> formulas = {};
  std::string file = {};  // An absolute path.
  std::vector<double> times = {};
  std::vector<double> positions = {};   // For each time, one for each joint.
  std::vector<std::string> names = {};  // Of all coordinates.
};

// A part that is left out is taken from the plant.
struct FrictionChoice {
  std::optional<Vector> viscous = {};
  std::optional<Vector> coulomb = {};
  std::optional<double> velocity = {};
  std::optional<double> share = {};
};

struct RigChoice {
  bool integral = false;
  std::optional<double> time_constant = {};
  std::optional<double> bandwidth = {};  // Of the velocity estimator.
  std::optional<FrictionChoice> friction = {};
  std::optional<Vector> dead_zone = {};
  bool watchdog = false;
};

// The part of a scenario that designing may fill in, and nothing else.
struct ControllerSettings {
  SolverChoice solver;
  DesignParameters numbers;
  std::string law = "shaping";  // The name of a LawFamily.
  bool law_named = false;
  std::optional<Weights> weights;
  // A linear gain on (q - target, v) that is added to a shaping law.
  std::optional<Eigen::MatrixXd> correction;
  Vector target;
  std::vector<TargetChange> schedule;
  std::optional<SwingUpChoice> swing_up = {};
  RigChoice rig = {};
  // The law that `law` stands in for, since none of that kind was found.
  std::string fallback_from = {};
  // Whether an LQR is designed for the control period.
  std::optional<bool> discrete = {};
  std::optional<PathChoice> path = {};

  // Whether the controller keeps the time itself. The loop applies a schedule
  // of mere steps.
  bool PlansMotions() const {
    return path ||
           std::ranges::any_of(schedule, [](const TargetChange& change) {
             return change.duration.has_value();
           });
  }
};

// The rows of keys.h tie each member to its key.
struct Scenario : ControllerSettings {
  Parameters constants;
  SystemChoice system;
  Vector initial_q;
  Vector initial_v;
  Stepping simulation;
  Effects effects;
  Bounds expect;
  Node sweep;  // The study layer reads these two.
  Node tune;
  Node fit;  // The fit layer reads this.
  std::optional<StateBox>
      region;  // The box in which the safe level set is measured.
  std::vector<Definition> definitions;

  // A copy with other settings, such as those that were designed for it.
  Scenario With(ControllerSettings settings) const {
    Scenario merged = *this;
    static_cast<ControllerSettings&>(merged) = std::move(settings);
    return merged;
  }
};

// The first step that reads a key.
enum class Step {
  kMachine,  // Loading the system and its scene.
  kDesign,   // Every design.
  kEffects,  // A design with observers or compensation, or with trial runs.
  kTrial,    // A design that tries its candidates from the start.
  kRun
};

// Index 0 is the first target, and the later ones are those of the schedule.
inline Vector& TargetAt(ControllerSettings& settings, std::size_t index) {
  return index == 0 ? settings.target : settings.schedule[index - 1].target;
}

// Reading takes two steps, because the lengths of lists depend on the system.
// Both throw InputError. `home` is the default target, if that is not zero.
SystemChoice ReadSystemChoice(const Document& document,
                              const Registry& registry);
Scenario ReadScenario(const Document& document, const Registry& registry,
                      const SystemInfo& info, const Vector& home = {});

// Reads `expect`, or bounds of the same form.
Bounds ReadBounds(const Value& value, const SystemInfo& info,
                  bool swing_up = false, bool path = false);

// Writes out every default. Reading it gives `scenario` again, exactly.
Document WriteScenario(const Scenario& scenario);

// Filling in turns formulas into numbers, which would not follow a constant.
// This puts those of `written` back, and returns whether the model or the
// controller has one.
bool RestoreFormulas(const Document& written, const Parameters& constants,
                     Document& filled);

}  // namespace kinshape
