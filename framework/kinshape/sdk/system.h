#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/sdk/error.h"
#include "kinshape/sdk/expression.h"
#include "kinshape/sdk/plugin.h"
#include "kinshape/sdk/scene.h"
#include "kinshape/sdk/types.h"

namespace kinshape {

struct Interval {
  double lower = -kInfinity;
  double upper = kInfinity;

  bool bounded() const { return lower > -kInfinity || upper < kInfinity; }
};

enum class JointKind { kHinge, kSlide };

struct Coordinate {
  std::string name;
  std::string unit;    // "rad" or "m".
  double damping = 0;  // Viscous: the force is -damping * velocity.
  Interval range = {};
  // If it is left out, a joint in metres is a slide, and any other is a hinge.
  std::optional<JointKind> kind = {};
  bool speed_only = false;  // The controller leaves its position free.
  // The size of a typical motion, or zero to have it found from the machine.
  double scale = 0;
  // Designs and plans keep to this speed. Nothing holds the plant to it.
  double speed_limit = kInfinity;

  bool is_hinge() const {
    return kind ? *kind == JointKind::kHinge : unit != "m";
  }
};

// An actuator whose force depends on the motion of its joint, as a servo's
// does. The system's G then multiplies the effort, which has the setpoint's
// unit.
struct Drive {
  int joint = 0;
  double per_position = 0;
  double per_speed = 0;
  double offset = 0;
  Interval effort = {};
  // If true, the input is the rate of the setpoint, and otherwise the setpoint.
  bool integrates = false;
  Interval setpoint = {};  // Where the integration stops.

  // The wheel of a balancer turns with a second coordinate too.
  int other_joint = 0;
  double other_share = 0;

  // The drive's part of the joints' positions, or of their rates.
  double PartOf(const Vector& joints) const {
    return joints[joint] + other_share * joints[other_joint];
  }
  // The effort is the setpoint less this, clipped to its range.
  double Feedback(const Vector& q, const Vector& v) const {
    return per_position * PartOf(q) + per_speed * PartOf(v) - offset;
  }
};

struct Input {
  std::string name;
  std::string unit;
  Interval range = {};
  std::optional<Drive> drive = {};  // Without one, the effort is the input.
};

// An extra column of the log. A run warns once if it falls below `minimum`.
struct Output {
  std::string name;
  std::string unit;
  double minimum = -kInfinity;
  std::string warning = {};
};

struct SystemInfo {
  std::vector<Coordinate> coordinates;
  std::vector<Input> inputs;  // At least one for each joint that is not free.
  std::vector<Output> outputs;
  // The first free joint, or -1 if all are driven. If it is the only one, it is
  // called k, and the section is q_k = target_k.
  int unactuated = -1;
  std::vector<int> more_unactuated = {};

  int joints() const { return static_cast<int>(coordinates.size()); }
  int input_count() const { return static_cast<int>(inputs.size()); }
  int free_count() const { return joints() - input_count(); }

  void MarkFree(int joint) {
    if (unactuated >= 0) more_unactuated.push_back(joint);
    if (unactuated < 0) unactuated = joint;
  }
  bool IsFree(int joint) const {
    return joint == unactuated ||
           std::ranges::count(more_unactuated, joint) > 0;
  }
  // These two are in the order of q.
  std::vector<int> FreeJoints() const { return JointsWhere(true); }
  std::vector<int> DrivenJoints() const { return JointsWhere(false); }

 private:
  std::vector<int> JointsWhere(bool free) const {
    std::vector<int> found;
    for (int i = 0; i < joints(); ++i) {
      if (IsFree(i) == free) found.push_back(i);
    }
    return found;
  }
};

// The model and its first derivatives at one configuration.
struct Terms {
  explicit Terms(const SystemInfo& info)
      : Terms(info.joints(), info.input_count()) {}
  // Sizes the terms for n joints and n - 1 inputs.
  explicit Terms(int n) : Terms(n, n - 1) {}
  Terms(int n, int inputs)
      : inertia(n, n), potential_gradient(n), input_matrix(n, inputs) {
    for (int i = 0; i < n; ++i) inertia_gradient[i].resize(n, n);
  }

  Matrix inertia;                                   // M
  double potential = 0;                             // V
  Vector potential_gradient;                        // dV/dq
  Matrix input_matrix;                              // G
  std::array<Matrix, kMaxJoints> inertia_gradient;  // dM/dq_i
};

// The velocity and the forces on one coordinate k, at a configuration q and
// momentum p, with their derivatives by q at constant p.
struct Coasting {
  explicit Coasting(int n)
      : velocity(n),
        velocity_jacobian(n, n),
        kinetic_slope_gradient(n),
        potential_slope_gradient(n) {}

  Vector velocity;  // v = inverse(M) p
  Matrix velocity_jacobian;
  double kinetic_slope = 0;  // v' (dM/dq_k) v
  Vector kinetic_slope_gradient;
  double potential_slope = 0;  // dV/dq_k
  Vector potential_slope_gradient;
};

// A machine with its parameters fixed. Immutable, so shared between threads.
// Most plugins do not derive from this: see model.h.
class System {
 public:
  virtual ~System() = default;
  virtual const SystemInfo& info() const = 0;

  // Fills all of `terms`, which is already sized. Must not allocate.
  virtual void Evaluate(const Vector& q, Terms& terms) const = 0;

  // Writes one value for each of info().outputs. `u` is what multiplies G.
  virtual void Outputs(const Vector& /*q*/, const Vector& /*v*/,
                       const Vector& /*u*/, double* /*values*/) const {}

  // The scene of this machine; empty if it has none.
  virtual SceneSource scene() const { return {}; }

  // Optional, for speed with many joints: fills all of `coasting`, which is
  // already sized. If it returns false, differences of Evaluate are used.
  virtual bool Coast(const Vector& /*q*/, const Vector& /*p*/, int /*k*/,
                     Coasting& /*coasting*/) const {
    return false;
  }
};

// A machine as formulas in its coordinates. Matrices go column by column.
struct TypedModel {
  SystemInfo info;
  std::vector<Expression> inertia;
  Expression potential;
  std::vector<Expression> input_matrix;
  Parameters constants;

  // M, V and G, in that order.
  std::vector<Expression> formulas() const {
    std::vector<Expression> all = inertia;
    all.push_back(potential);
    all.insert(all.end(), input_matrix.begin(), input_matrix.end());
    return all;
  }
};

struct SystemRequest {
  Parameters parameters;
  std::string scene_path;                // The scenario's `scene`, or empty.
  std::vector<std::string> actuated;     // The scenario's `system.actuated`.
  std::optional<TypedModel> typed = {};  // If the plugin reads_formulas().
  // A plugin that reads_scene() passes these four on to its SceneSource.
  std::vector<JointLock> locked = {};
  std::vector<SceneEdit> changes = {};
  std::shared_ptr<const CompiledScene> compiled = {};
  std::optional<BaseChoice> base = {};
};

class SystemPlugin : public Plugin {
 public:
  PluginKind kind() const final { return PluginKind::kSystem; }

  // True if the model is taken from the scenario's scene file.
  virtual bool reads_scene() const { return false; }
  // True if the model is taken from formulas under the scenario's `system`.
  virtual bool reads_formulas() const { return false; }

  // Throws InputError if the request describes no valid machine.
  virtual std::shared_ptr<const System> Create(
      const SystemRequest& request) const = 0;
};

template <std::derived_from<SystemPlugin> Own>
void CheckSignatures(const Own& /*plugin*/) {
  KINSHAPE_CHECK_SIGNATURE(Own, bool, reads_scene, );
  KINSHAPE_CHECK_SIGNATURE(Own, bool, reads_formulas, );
}

}  // namespace kinshape
