// What a solver plugin is asked and what it answers. docs/method.md defines the
// symbols. A solver's one duty is an Md(q) that meets the kinetic equation. The
// framework finds Vd unless it is given too, and builds J2 and the control law.
#pragma once

#include <array>
#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/sdk/system.h"

namespace kinshape {

namespace symbolic {
struct ShapeTerms;
}

// A design as formulas in the coordinates.
struct TypedDesign {
  std::vector<Expression> md;  // Column by column.
  bool inverse = false;        // Whether `md` holds the inverse of Md.
  std::optional<Expression> vd = {};
  bool controlled = false;  // Whether `md` holds Mc; see Answer.

  // The key under `solver` that `md` comes from.
  std::string key() const {
    return controlled ? "mc" : inverse ? "md_inverse" : "md";
  }

  std::vector<Expression> formulas() const {
    std::vector<Expression> all = md;
    if (vd) all.push_back(*vd);
    return all;
  }
};

struct Problem {
  std::shared_ptr<const System> system;
  Vector target;
  // W = inverse(Md) at the target.
  Matrix inverse_inertia;
  bool full_matrix = false;   // Given as `md`, so it need not be an arrow.
  std::string schur_formula;  // phi(z); empty if s is constant on the section.
  bool tabulate = true;
  Parameters parameters;
  Parameters constants = {};              // Named constants of the formulas.
  std::optional<TypedDesign> typed = {};  // If the solver reads_formulas().
  // A search wants the solution only to score it, so four digits are enough.
  bool draft = false;
};

// Which parts of a ShapedPoint a solver fills in.
struct Answer {
  enum class Inertia {
    kArrow,  // `schur`. All of W but its (k, k) entry stays as at the target.
    kWhole,  // `md`, whose inverse at the target is the problem's.
    kOwn,    // `md`, ignoring the problem's W and design parameters.
  };
  enum class Potential {
    kParts,  // `z`, and Vp in `potential`. Vd = Vp + z' Kp z / 2.
    kNone,   // Nothing: the framework finds z and Vp.
    kWhole,  // Vd, up to a constant, in `potential`. There is no Kp.
  };

  Inertia inertia = Inertia::kArrow;
  Potential potential = Potential::kParts;
  // If true, `md` and its gradient are those of Mc, where Hd = v' Mc v / 2 +
  // Vd. The framework makes Md = M inverse(Mc) M. Mc need not be positive.
  bool controlled = false;
  // Optional, for Inertia::kWhole. It describes the design by formulas, so that
  // it can be printed and its safe level proved; see symbolic/design_terms.h.
  void (*describe)(const Problem&, symbolic::ShapeTerms&) = nullptr;

  bool arrow() const { return inertia == Inertia::kArrow; }
  bool takes_numbers() const { return inertia != Inertia::kOwn; }
  bool takes_kp() const { return potential != Potential::kWhole; }
};

// The values that are integrated along the curves of X, at one configuration.
struct CurvePoint {
  // Sizes the point for n joints and n - 1 inputs.
  explicit CurvePoint(int n) : CurvePoint(n, n - 1) {}
  CurvePoint(int n, int inputs)
      : schur_gradient(n),
        z(inputs),
        z_jacobian(inputs, n),
        potential_gradient(n) {}

  double schur = 0;  // s
  Vector schur_gradient;
  Vector z;
  Matrix z_jacobian;
  double potential = 0;  // Vp
  Vector potential_gradient;
};

// The solution of the matching equations at one configuration. Whatever a
// solver fills in, it fills in with its gradient.
struct ShapedPoint : CurvePoint {
  explicit ShapedPoint(const SystemInfo& info)
      : ShapedPoint(info.joints(), info.input_count()) {}
  explicit ShapedPoint(int n) : ShapedPoint(n, n - 1) {}
  ShapedPoint(int n, int inputs) : CurvePoint(n, inputs), md(n, n) {
    for (int i = 0; i < n; ++i) md_gradient[i].resize(n, n);
  }

  double damping_scale = 1;  // With `md`, a positive factor on Kv; optional.
  Matrix md;
  std::array<Matrix, kMaxJoints> md_gradient;  // dMd/dq_i
};

// One thread's access to a solution.
class Evaluator {
 public:
  virtual ~Evaluator() = default;

  // Fills `point`, or returns false outside the domain. Must not allocate, and
  // the result must not depend on earlier calls.
  virtual bool Evaluate(const Vector& q, ShapedPoint& point) = 0;

  // Optional. Points to where each successful Evaluate leaves the system's
  // terms at its q, so that the law need not evaluate the system again.
  virtual const Terms* terms() const { return nullptr; }
};

// A solution of the matching equations. It is immutable, so threads share it,
// and it outlives its evaluators.
class Solution {
 public:
  virtual ~Solution() = default;
  virtual std::unique_ptr<Evaluator> MakeEvaluator() const = 0;

  // How values are obtained, in a few words for `check`.
  virtual std::string method() const = 0;
};

// The solution whose evaluators come from `make`. They may refer to what it has
// captured.
inline std::shared_ptr<const Solution> MakeSolution(
    std::string method, std::function<std::unique_ptr<Evaluator>()> make) {
  struct Made final : Solution {
    std::unique_ptr<Evaluator> MakeEvaluator() const override { return make(); }
    std::string method() const override { return words; }
    std::function<std::unique_ptr<Evaluator>()> make;
    std::string words;
  };
  const auto solution = std::make_shared<Made>();
  solution->make = std::move(make);
  solution->words = std::move(method);
  return solution;
}

// The solution that gives each thread its own copy of `evaluator`.
template <std::derived_from<Evaluator> Copyable>
std::shared_ptr<const Solution> MakeSolution(std::string method,
                                             const Copyable& evaluator) {
  return MakeSolution(std::move(method), [evaluator] {
    return std::make_unique<Copyable>(evaluator);
  });
}

class SolverPlugin : public Plugin {
 public:
  PluginKind kind() const final { return PluginKind::kSolver; }

  // A scenario that names no solver gets the lowest rank that applies. A solver
  // without a rank is used only by name.
  virtual std::optional<int> rank() const { return std::nullopt; }

  // True if, for the same design parameters, it aims at a wider domain than the
  // other solvers give. The automatic design and `tune` then try it as well.
  virtual bool widens() const { return false; }

  // True if it takes `md` and `vd` as formulas, in Problem::typed.
  virtual bool reads_formulas() const { return false; }

  // False if it needs exactly one free joint, and is then asked about no other
  // machine. For the others it must make its own Md, and give Vp or Vd.
  virtual bool takes_any_free_joints() const { return false; }

  // Values of the right sign and size for the parameters that have no default.
  // The automatic design multiplies each by a positive factor.
  virtual Parameters FirstGuess(const Problem& /*problem*/) const { return {}; }

  // Says which parts of a ShapedPoint this solver fills in. The result must not
  // depend on the problem's inverse_inertia.
  virtual Answer answer(const Problem& /*problem*/) const { return {}; }

  // Why this solver does not apply to `problem`; empty if it does.
  virtual std::string Obstacle(const Problem& problem) const = 0;

  // Solves the matching equations. It is called only if Obstacle returned "",
  // the target is an equilibrium, and W > 0.
  virtual std::shared_ptr<const Solution> Solve(
      const Problem& problem) const = 0;
};

template <std::derived_from<SolverPlugin> Own>
void CheckSignatures(const Own& /*plugin*/) {
  KINSHAPE_CHECK_SIGNATURE(Own, std::optional<int>, rank, );
  KINSHAPE_CHECK_SIGNATURE(Own, bool, widens, );
  KINSHAPE_CHECK_SIGNATURE(Own, bool, reads_formulas, );
  KINSHAPE_CHECK_SIGNATURE(Own, bool, takes_any_free_joints, );
  KINSHAPE_CHECK_SIGNATURE(Own, Parameters, FirstGuess, const Problem&);
  KINSHAPE_CHECK_SIGNATURE(Own, Answer, answer, const Problem&);
}

}  // namespace kinshape
