// Scales the machine's own energy by a factor that the automatic design picks:
// Mc = factor M, and Vp = factor V. That matches for any number of free joints.
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/sdk/solver.h"

namespace kinshape {
namespace {

class ScaledEvaluator final : public Evaluator {
 public:
  explicit ScaledEvaluator(const Problem& problem)
      : problem_(problem),
        factor_(problem.parameters.at("factor")),
        driven_(problem.system->info().DrivenJoints()),
        terms_(problem.system->info()) {
    problem.system->Evaluate(problem.target, terms_);
    level_ = terms_.potential;
  }

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    problem_.system->Evaluate(q, terms_);
    point.md = factor_ * terms_.inertia;
    for (int i = 0; i < q.size(); ++i)
      point.md_gradient[i] = factor_ * terms_.inertia_gradient[i];
    point.potential = factor_ * (terms_.potential - level_);
    point.potential_gradient = factor_ * terms_.potential_gradient;
    point.z_jacobian.setZero();
    for (int i = 0; i < point.z.size(); ++i) {
      point.z[i] = q[driven_[i]] - problem_.target[driven_[i]];
      point.z_jacobian(i, driven_[i]) = 1;
    }
    return true;
  }

 private:
  const Problem& problem_;
  double factor_;
  std::vector<int> driven_;
  Terms terms_;
  double level_ = 0;
};

class ScaledSolution final : public Solution {
 public:
  explicit ScaledSolution(Problem problem) : problem_(std::move(problem)) {}

  std::unique_ptr<Evaluator> MakeEvaluator() const override {
    return std::make_unique<ScaledEvaluator>(problem_);
  }
  std::string method() const override { return "in closed form"; }

 private:
  Problem problem_;
};

class ScaledSolver final : public SolverPlugin {
 public:
  PluginInfo info() const override {
    return {"scaled_solver",
            "0.1",
            "scales the energy of a machine that hangs",
            {{"factor", kNaN, "", "factor on the energy", Range::kPositive}}};
  }
  bool takes_any_free_joints() const override { return true; }

  Parameters FirstGuess(const Problem& /*problem*/) const override {
    return {{"factor", 2}};
  }
  Answer answer(const Problem& /*problem*/) const override {
    Answer answer{Answer::Inertia::kOwn, Answer::Potential::kParts};
    answer.controlled = true;
    return answer;
  }
  std::string Obstacle(const Problem& problem) const override {
    if (!info().parameters.at(0).designed()) return "the factor has a default";
    return problem.system->info().free_count() > 1
               ? ""
               : "it is meant for several free joints";
  }
  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    if (!problem.parameters.contains("factor"))
      throw InputError("solver.parameters.factor", "it was not designed");
    return std::make_shared<ScaledSolution>(problem);
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::ScaledSolver())
