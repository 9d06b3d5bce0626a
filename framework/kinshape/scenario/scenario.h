// A scenario file in typed form. docs/scenario.md describes the keys.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kinshape/host/registry.h"
#include "kinshape/loop/setup.h"
#include "kinshape/loop/summary.h"
#include "kinshape/scenario/document.h"
#include "kinshape/scenario/rig_keys.h"
#include "kinshape/scenario/swing_up_keys.h"
#include "kinshape/shaping/design/design_parameters.h"
#include "kinshape/shaping/design/lqr.h"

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
  std::optional<TypedDesign> typed = {};
  bool named = false;  // By the scenario, so no other may be chosen.
};

struct TargetChange {
  double time = 0;
  Vector target;
};

struct Scenario {
  Parameters constants;
  SystemChoice system;
  SolverChoice solver;
  DesignParameters numbers;
  std::string law = "shaping";  // The name of a LawFamily.
  bool law_named = false;
  std::optional<Weights> weights;
  // A linear gain on (q - target, v) that is added to a shaping law.
  std::optional<Eigen::MatrixXd> correction;
  Vector target;
  std::vector<TargetChange> schedule;
  Vector initial_q;
  Vector initial_v;
  Stepping simulation;
  Effects effects;
  Bounds expect;
  Node sweep;  // Read by the study layer.
  Node tune;
  std::optional<SwingUpChoice> swing_up = {};
  RigChoice rig = {};
};

// The first target, and from 1 on those of the schedule.
inline Vector& TargetAt(Scenario& scenario, std::size_t index) {
  return index == 0 ? scenario.target : scenario.schedule[index - 1].target;
}

// Reading takes two steps, because the lengths of lists depend on the system.
// Both throw InputError.
SystemChoice ReadSystemChoice(const Document& document,
                              const Registry& registry);
Scenario ReadScenario(const Document& document, const Registry& registry,
                      const SystemInfo& info);

class Value;

// Reads `expect`, or bounds of the same form.
Bounds ReadBounds(const Value& value, const SystemInfo& info,
                  bool swing_up = false);

// With every default written out. Reading it gives `scenario` again, exactly.
Document WriteScenario(const Scenario& scenario);

// Filling in turns formulas into numbers, which would not follow a constant.
// This puts those of `written` back, and returns whether the model or the
// controller has one.
bool RestoreFormulas(const Document& written, const Parameters& constants,
                     Document& filled);

}  // namespace kinshape
