// The numbers of a scenario that can be fitted, and the model that they make.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/fit/prediction.h"
#include "kinshape/fit/settings.h"

namespace kinshape::fit {

// Where a number stands in a scenario.
enum class ParameterKind {
  kParameter,  // system.parameters
  kConstant,   // constants
  kDamping,    // system.damping
  kScene,      // The model file.
  kDrive,      // actuators.drives
  kViscous,    // plant.viscous_friction
  kCoulomb,    // plant.coulomb_friction
  kDelay,      // actuators.delay
  kForceDelay,
  kLeanDelay,
  kDeadZone,  // actuators.dead_zone
  kOffset,    // fit.columns
  kLogOffset  // The part of an offset that one log has alone.
};

struct Unknown {
  enum class Domain { kSameSign, kNonNegative, kAny };
  enum class Use { kFitted, kHeld, kWithoutEffect };

  // The solver works with x, which is 0 at the guess and 1 a standard deviation
  // of the guess away. A number that keeps its sign changes by a factor.
  double ValueAt(double x) const;
  double RoundedAt(double x) const;  // As it is written into files.
  double XAt(double value) const;
  double LeastX() const;
  // Whether it changes the accelerations at a given state and effort.
  bool accelerates() const {
    using enum ParameterKind;
    return kind != kDelay && kind != kForceDelay && kind != kLeanDelay &&
           kind != kDeadZone && kind != kLogOffset;
  }
  double TwinOf(double value) const {
    return value * (place.values[twin] / guess);
  }

  std::string name;
  std::string unit;
  ParameterKind kind;
  double guess;
  Domain domain;
  int index = 0;         // Of the joint, or within the list that `place` names.
  SceneEdit place = {};  // For a scene, with the numbers that the file has.
  Use use = Use::kFitted;
  double spread = 0;
  int twin = -1;  // Another entry of that list, which keeps its ratio to this.
  int log = 0;    // For the offset of one log.
  int spring = -1;  // For a spring's rest, the place of its stiffness.
  // What the model lacks could well pass for this, so it is fitted only where
  // little more than noise is left.
  bool delicate = false;
};

// Whether the input is a servo's setpoint, and no voltage or force.
inline bool IsServo(const Input& input) {
  return input.drive && input.unit != "V";
}

class Unknowns {
 public:
  // `experiment` needs no design. It and `registry` must outlive this.
  Unknowns(const Experiment& experiment, const Registry& registry,
           const Settings& settings, const std::vector<RigLog>& logs);

  const Experiment& experiment() const { return experiment_; }
  const NaturalScale& scale() const { return scale_; }
  const std::vector<Unknown>& list() const { return list_; }
  int size() const { return static_cast<int>(list_.size()); }
  // The places in list() of those that are fitted.
  std::vector<int> Fitted(std::optional<ParameterKind> kind = {}) const;
  // The same without the delicate ones.
  std::vector<int> Sturdy() const;
  // For each body but a thin rod, the places of its three principal moments.
  const std::vector<std::array<int, 3>>& moments() const { return moments_; }
  // Whether the unknown is the rest of a spring that has no stiffness at `x`.
  bool IsIdle(int i, const Eigen::VectorXd& x) const {
    const int spring = list_[i].spring;
    return spring >= 0 && list_[spring].ValueAt(x[spring]) == 0;
  }
  bool checks_wiring() const { return checks_wiring_; }

  // Raises each entry of x to the least that its unknown allows.
  Eigen::VectorXd Physical(Eigen::VectorXd x) const;
  // Both take an x for each of list(), and may throw InputError.
  SystemChoice ChoiceAt(const Eigen::VectorXd& x, bool rounded = false) const;
  RigModel ModelAt(const Eigen::VectorXd& x) const;

 private:
  void AddParameters();
  void AddConstants();
  void AddScene(const RigLog& log);
  void AddSpring(const SceneEdit& stiffness, const SceneEdit& rest,
                 const RigLog& log);
  void AddBody(const SceneEdit& mass, const SceneEdit& com,
               const SceneEdit& inertia);
  void AddDrives();
  void AddFriction();
  void AddDeadZones();
  void AddTimingAndOffsets(const std::vector<RigLog>& logs);
  void Select(const Settings& settings);
  void Probe(double uncertainty);

  const Experiment& experiment_;
  const Registry& registry_;
  NaturalScale scale_;
  SystemChoice choice_;
  std::vector<Unknown> list_;
  std::vector<std::array<int, 3>> moments_;
  int logs_;
  // A balancer that has balanced is wired as its model is.
  bool checks_wiring_ = experiment_.model.odometry() == nullptr;
};

}  // namespace kinshape::fit
