// A scenario file in typed form. docs/scenario.md describes the keys.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/host/registry.h"
#include "kinshape/shaping/lqr.h"
#include "kinshape/shaping/numbers.h"
#include "kinshape/simulation/document.h"

namespace kinshape {

// Of scenario files and of summary.json.
inline constexpr int kFormatVersion = 1;

struct SystemChoice {
  std::string plugin;
  SystemRequest request;  // With every parameter, and an absolute scene path.
};

struct SolverChoice {
  std::string plugin;  // Empty until one is chosen.
  Parameters parameters;
  bool tabulate = true;
};

enum class LawKind { kShaping, kLqr };
enum class PlantKind { kMujoco, kModel };
enum class Integrator { kRk4, kAdaptive };

struct TargetChange {
  double time = 0;
  Vector target;
};

struct Push {
  double time = 0;
  double duration = 0;
  Vector force;  // On the joints.
};

struct Stepping {
  double duration = 20;
  double timestep = 0.001;
  double log_period = 0.01;
  double control_period = 0;
  PlantKind plant = PlantKind::kMujoco;
  Integrator integrator = Integrator::kRk4;
  double tolerance = 1e-9;
  bool joint_limits = true;

  // The whole number of steps nearest to `time`, and back.
  std::int64_t Steps(double time) const;
  double Time(std::int64_t steps) const;
};

// How the rig differs from the ideal loop. Vectors are full size.
struct Effects {
  // Only those that differ from the system's.
  Parameters plant_parameters = {};
  Vector viscous_friction;
  Vector coulomb_friction;
  double friction_velocity = 0.01;
  std::optional<Vector> input_limit = {};
  double lag = 0;
  double delay = 0;
  Vector position_noise;
  Vector velocity_noise;
  Vector position_resolution;
  Vector velocity_resolution;
  std::uint64_t seed = 0;
  std::vector<Push> pushes = {};

  // Whether the controller sees a measurement, and so must be sampled.
  bool measured() const;
};

// Upper bounds on figures of the summary: one number, or one for each entry.
using Bounds = std::vector<std::pair<std::string, std::vector<double>>>;

struct Scenario {
  SystemChoice system;
  SolverChoice solver;
  Numbers numbers;
  LawKind law = LawKind::kShaping;
  std::optional<Weights> weights;
  Vector target;
  std::vector<TargetChange> schedule;
  Vector initial_q;
  Vector initial_v;
  Stepping simulation;
  Effects effects;
  Bounds expect;
  Node sweep;  // Read by the study layer.
  Node tune;
};

// Reading takes two steps, because the lengths of lists depend on the system.
// Both throw InputError.
SystemChoice ReadSystemChoice(const Document& document,
                              const Registry& registry);
Scenario ReadScenario(const Document& document, const Registry& registry,
                      const SystemInfo& info);

class Value;

// Reads `expect`, or bounds of the same form.
Bounds ReadBounds(const Value& value, const SystemInfo& info);

// With every default written out. Reading it gives `scenario` again, exactly.
Document WriteScenario(const Scenario& scenario);

}  // namespace kinshape
