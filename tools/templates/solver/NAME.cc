// Solves the matching equations in closed form where M is constant and the
// force on the free joint depends on that joint alone. Md is then constant, and
// the curves of X = inverse(M) Md e_k are straight lines. Put your own
// condition and solution in their place; `kinshape check` tests the answer.
#include <cmath>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/sdk/solver.h"

namespace kinshape {
namespace {

// The target, with only the free joint moved to where `q` has it.
Vector OnFreeAxis(const Problem& problem, const Vector& q) {
  const int k = problem.system->info().unactuated;
  Vector moved = problem.target;
  moved[k] = q[k];
  return moved;
}

class LineEvaluator final : public Evaluator {
 public:
  explicit LineEvaluator(const Problem& problem)
      : problem_(problem), terms_(problem.system->info().joints()) {
    const int k = problem.system->info().unactuated;
    const Matrix md = InvertPositive(problem.inverse_inertia);
    problem.system->Evaluate(problem.target, terms_);
    x_ = InvertPositive(terms_.inertia) * md.col(k);
    schur_ = 1 / md(k, k);
    target_potential_ = terms_.potential;
  }

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    const int k = problem_.system->info().unactuated;
    point.schur = schur_;
    point.schur_gradient.setZero();

    // z is where the line through q meets the section.
    point.z_jacobian.setZero();
    for (int i = 0; i < point.z.size(); ++i) {
      const int driven = ActuatedIndex(i, k);
      point.z_jacobian(i, driven) = 1;
      point.z_jacobian(i, k) = -x_[driven] / x_[k];
    }
    point.z = point.z_jacobian * (q - problem_.target);

    // Vp solves X . grad Vp = dV/dq_k and is zero on the section.
    problem_.system->Evaluate(OnFreeAxis(problem_, q), terms_);
    point.potential = (terms_.potential - target_potential_) / x_[k];
    point.potential_gradient.setZero();
    point.potential_gradient[k] = terms_.potential_gradient[k] / x_[k];
    return true;
  }

 private:
  Problem problem_;
  Terms terms_;
  Vector x_;
  double schur_;
  double target_potential_;
};

class LineSolver final : public SolverPlugin {
 public:
  PluginInfo info() const override {
    return {"@NAME@", "0.1", "for a constant M and a separable V"};
  }

  std::string Obstacle(const Problem& problem) const override {
    const System& system = *problem.system;
    const Structure structure(system, problem.target);
    if (!structure.constant_inertia) return "M is not constant";
    if (!structure.free_axis) return "the inputs act on every coordinate";
    if (!problem.schur_formula.empty()) return "it takes a number for schur";
    for (const Vector& q : SampleConfigurations(problem.target, 24, 3)) {
      const double force = UnbalancedForce(system, q);
      const double on_axis = UnbalancedForce(system, OnFreeAxis(problem, q));
      if (std::abs(force - on_axis) > 1e-9 * (1 + std::abs(force))) {
        return "the force on the free joint depends on a driven joint";
      }
    }
    return "";
  }

  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    return MakeSolution("closed form", LineEvaluator(problem));
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::LineSolver())
