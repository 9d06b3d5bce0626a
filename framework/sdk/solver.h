// What a solver plugin is asked and what it answers. docs/method.md defines the
// symbols. The framework builds J2, Vd and the control law from the answer.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "kinshape/sdk/system.h"

namespace kinshape {

struct Problem {
  std::shared_ptr<const System> system;
  Vector target;
  // W = inverse(Md) at the target. Only its (k, k) entry may vary with q.
  Matrix inverse_inertia;
  bool full_matrix = false;   // Given as `md`, so it need not be an arrow.
  std::string schur_formula;  // phi(z); empty if s is constant on the section.
  bool tabulate = true;
  Parameters parameters;
};

// The solution of both matching equations at one configuration.
struct ShapedPoint {
  explicit ShapedPoint(int n)
      : schur_gradient(n),
        z(n - 1),
        z_jacobian(n - 1, n),
        potential_gradient(n) {}

  double schur = 0;  // s
  Vector schur_gradient;
  Vector z;
  Matrix z_jacobian;
  double potential = 0;  // Vp
  Vector potential_gradient;
};

// One thread's access to a solution.
class Evaluator {
 public:
  virtual ~Evaluator() = default;

  // Fills `point`, or returns false outside the domain. Must not allocate, and
  // the result must not depend on earlier calls.
  virtual bool Evaluate(const Vector& q, ShapedPoint& point) = 0;
};

// Immutable, so shared between threads. It outlives its evaluators.
class Solution {
 public:
  virtual ~Solution() = default;
  virtual std::unique_ptr<Evaluator> MakeEvaluator() const = 0;

  // How values are obtained, in a few words for `check`.
  virtual std::string method() const = 0;
};

class SolverPlugin : public Plugin {
 public:
  PluginKind kind() const final { return PluginKind::kSolver; }

  // A scenario that names no solver gets the lowest rank that applies. A solver
  // without a rank is used only by name.
  virtual std::optional<int> rank() const { return std::nullopt; }

  // Why this solver does not apply to `problem`; empty if it does.
  virtual std::string Obstacle(const Problem& problem) const = 0;

  // Called only without an obstacle, at an equilibrium, with W > 0.
  virtual std::shared_ptr<const Solution> Solve(
      const Problem& problem) const = 0;
};

}  // namespace kinshape
