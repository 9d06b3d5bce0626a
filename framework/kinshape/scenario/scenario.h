// A scenario file in typed form. docs/scenario.md describes the keys.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/design/settings.h"
#include "kinshape/host/registry.h"
#include "kinshape/loop/setup.h"
#include "kinshape/loop/summary.h"
#include "kinshape/scenario/swing_up_keys.h"
#include "kinshape/shaping/checks/basin.h"

namespace kinshape {

// The format of scenario files and of summary.json.
inline constexpr int kFormatVersion = 1;

// The keys of `document` that name a file: a model, or the table of a path.
std::vector<std::string> FileKeysOf(const Document& document);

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

// A model file that only draws, and formulas for those of its joints that are
// no coordinates.
struct DrawingChoice {
  std::string scene;  // It is empty if there is no drawing.
  std::map<std::string, Expression> joints;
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
  // The box of starts to design for, and to measure the safe region in.
  std::optional<StateBox> region;
  std::vector<Definition> definitions;
  DrawingChoice drawing;

  // The numbers that the formulas of a drawing may name, as the plant has them.
  Parameters PlantNumbers() const;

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

  kTrial,  // An automatic design, which is tried from the start.
  kRun
};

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

// Erases each assumption that only repeats the flaw that `scenario` states, so
// that it follows when that flaw is changed.
void EraseRepeatedAssumptions(const Scenario& scenario, Document& document);

}  // namespace kinshape
