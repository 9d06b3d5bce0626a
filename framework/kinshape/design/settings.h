// What a scenario says of its controller. Designing fills in the rest.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/planning/plan.h"
#include "kinshape/shaping/plugin.h"

namespace kinshape {

// The law that stands in where energy shaping finds no design.
inline constexpr const char* kLqrLaw = "lqr";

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

// A part that is left out is taken from the assumptions.
struct FrictionChoice {
  std::optional<Vector> viscous = {};
  std::optional<Vector> coulomb = {};
  std::optional<double> velocity = {};
  std::optional<double> share = {};
};

inline constexpr double kDefaultStandby = 0.25;  // rad

struct RigChoice {
  bool integral = false;
  std::optional<double> time_constant = {};
  std::optional<double> bandwidth = {};  // Of the velocity estimator.
  std::optional<FrictionChoice> friction = {};
  std::optional<Vector> dead_zone = {};
  bool watchdog = false;
  bool zeroing = false;
  // The lean within which a balancer starts. At zero it never waits.
  std::optional<double> standby = {};

  bool stands_by() const { return standby.value_or(0) > 0; }
};

struct SwingUpChoice {
  SwingWeights weights;
  std::vector<Plan> plans = {};  // For each target, one from each rest pose.
  bool replan = false;
};

struct ControllerSettings : LawSettings {
  std::string law = kShapingLaw;  // The name of a law's plugin.
  bool law_named = false;
  // The parameters of the law and its solver that are given, and not defaults.
  std::vector<std::string> given_parameters = {};
  // The law that `law` stands in for, since none of that kind was found.
  std::string fallback_from = {};
  Vector target;
  std::vector<TargetChange> schedule;
  std::optional<PathChoice> path = {};
  Assumptions assume;
  std::optional<SwingUpChoice> swing_up = {};
  RigChoice rig = {};

  // Whether the controller keeps the time itself. The loop applies a schedule
  // of mere steps.
  bool PlansMotions() const {
    return path ||
           std::ranges::any_of(schedule, [](const TargetChange& change) {
             return change.duration.has_value();
           });
  }
};

// Index 0 is the first target, and the later ones are those of the schedule.
inline Vector& TargetAt(ControllerSettings& settings, std::size_t index) {
  return index == 0 ? settings.target : settings.schedule[index - 1].target;
}

inline ControllerSettings WithLaw(ControllerSettings settings,
                                  const LawSettings& numbers) {
  static_cast<LawSettings&>(settings) = numbers;
  return settings;
}

// Names the law within a sentence, such as "the ode solver".
std::string LawLabel(const ControllerSettings& settings);
// Names the law for a picture. It is empty if energy shaping alone acts.
std::string LawCaption(const ControllerSettings& settings);

}  // namespace kinshape
