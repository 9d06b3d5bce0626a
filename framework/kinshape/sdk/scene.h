#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace kinshape {

struct CompiledScene;

// Sets one numeric attribute of a named MJCF element.
struct SceneEdit {
  std::string element;
  std::string name;
  std::string attribute;
  std::vector<double> values;

  bool SetsTheSame(const SceneEdit& other) const {
    return element == other.element && name == other.name &&
           attribute == other.attribute;
  }
};

// A joint that is held still, by default where the file draws it.
struct JointLock {
  std::string name;
  std::optional<double> position = {};
};

// How the root body of a model file is held.
struct BaseChoice {
  // "fixed", "free" or "rolling". It is empty for a pivot, and for a base that
  // is to be worked out from the file.
  std::string kind = {};
  // A pivot, in the root body's frame. Without an axis it is a corner.
  std::optional<std::array<double, 3>> point = {};
  std::optional<std::array<double, 3>> axis = {};
  double wheel_radius = 0;  // For wheels that have no shape to collide with.
  // Gains that are given with no base were made for a URDF's root held fixed.
  bool has_gains = false;
};

// Where a MuJoCo scene comes from and how it is fitted to a system.
struct SceneSource {
  std::string path;  // An MJCF or URDF file, or empty to use `text`.
  std::string text;
  std::vector<SceneEdit> edits;
  std::vector<std::string> actuated;  // Driven joints of a file without motors.
  double mass_scale = 1;              // Factor on every body's mass.
  double tip_mass_scale = 1;          // Further factor on the last link.
  std::vector<JointLock> locked = {};
  // These set numbers of the compiled model. Their elements are "bodies",
  // "joints" and "actuators", as under a scenario's `plant`.
  std::vector<SceneEdit> changes = {};
  // If this is set, the file was compiled before and only `changes` differ.
  std::shared_ptr<const CompiledScene> compiled = {};
  // Without this, the file's base is fixed, and a free joint is refused.
  std::optional<BaseChoice> base = {};
  // Of joints that move in a fixed ratio, those with these names are kept.
  std::vector<std::string> kept = {};
  // If this is set, the file only draws, and need not match the dynamics. A
  // joint with a coordinate's name follows it. This gives a formula for any
  // other, in the coordinates and the system's parameters.
  std::optional<std::map<std::string, std::string>> drawn_joints = {};

  void DrawOnly(std::map<std::string, std::string> joints = {}) {
    drawn_joints = std::move(joints);
  }

  bool empty() const { return path.empty() && text.empty(); }

  // For example Set("body", "arm", "pos", {0, 0, length}). The element
  // "inertial" is found by the name of its body, and one without a name, such
  // as "option", by the empty name.
  void Set(std::string element, std::string name, std::string attribute,
           std::vector<double> values) {
    edits.push_back({std::move(element), std::move(name), std::move(attribute),
                     std::move(values)});
  }
};

}  // namespace kinshape
