// For systems where a constant Md already solves the kinetic equation.
#include <cmath>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/shaping/curves.h"

namespace kinshape {
namespace {

// Whether X' (dM/dq_k) X vanishes. That may depend on Md, as for the crane.
bool KineticSideIsZero(const Problem& problem) {
  const int k = problem.system->info().unactuated;
  const Vector w = InvertPositive(problem.inverse_inertia).col(k);
  Terms terms(problem.system->info().joints());
  for (const Vector& q : SampleConfigurations(problem.target, 24, 3)) {
    problem.system->Evaluate(q, terms);
    const Vector x = Times(InvertPositive(terms.inertia), w);
    if (std::abs(x.dot(Times(terms.inertia_gradient[k], x))) > 1e-11 * x.dot(w))
      return false;
  }
  return true;
}

class ConstantSolver final : public SolverPlugin {
 public:
  PluginInfo info() const override {
    return {"constant", "1.0",
            "for a constant M or a kinetic right-hand side of zero; takes a, "
            "b, schur, or md"};
  }

  std::optional<int> rank() const override { return 10; }

  std::string Obstacle(const Problem& problem) const override {
    const Structure structure(*problem.system, problem.target);
    if (!structure.constant_inertia) {
      if (!structure.free_axis)
        return "M is not constant and the inputs act on every coordinate";
      if (!KineticSideIsZero(problem)) {
        return "M is not constant and the right-hand side of the kinetic "
               "equation is not zero";
      }
    }
    return problem.schur_formula.empty()
               ? ""
               : "it takes a number for schur, not a formula";
  }

  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    return SolveAlongCurves(problem, Md::kConstant);
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::ConstantSolver())
