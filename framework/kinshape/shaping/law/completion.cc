#include "kinshape/shaping/law/completion.h"

#include <cmath>
#include <utility>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/shaping/curves.h"
#include "kinshape/shaping/law/controlled_inertia.h"

namespace kinshape {
namespace {

// z is the driven coordinates where the free ones are at their targets, and is
// constant along inverse(M) Md g' for each annihilator g. Where those run along
// the section, the driven coordinates stand in for it.
Matrix TangentOfZ(const Problem& problem) {
  const Linearization model(*problem.system, problem.target);
  Matrix driven = Selection(model.driven_joints, model.joints());
  if (model.free_joints.empty()) return driven;
  const Matrix free = Selection(model.free_joints, model.joints());
  const Matrix x =
      Times(model.inertia_inverse, InvertPositive(problem.inverse_inertia),
            model.annihilators);
  const Matrix slopes = Times(driven, x, InvertBounded(Times(free, x)));
  if (slopes.norm() < 1e9) driven -= Times(slopes, free);
  return driven;
}

class CompletedSolution final : public Solution {
 public:
  CompletedSolution(const Problem& problem, const Answer& answer,
                    std::shared_ptr<const Solution> given)
      : answer_(answer), target_(problem.target), given_(std::move(given)) {
    if (answer.potential == Answer::Potential::kNone) {
      Problem level = problem;
      level.schur_formula.clear();  // It is in the solver's Md already.
      found_ = SolveAlongFlow(
          level, MakeGivenFlow(problem, given_, answer.arrow()), 1);
    } else if (answer.potential == Answer::Potential::kWhole) {
      z_jacobian_ = TangentOfZ(problem);
      ShapedPoint point(problem.system->info());
      if (given_->MakeEvaluator()->Evaluate(target_, point))
        target_potential_ = point.potential;
    }
  }

  std::unique_ptr<Evaluator> MakeEvaluator() const override {
    return std::make_unique<CompletedEvaluator>(*this);
  }

  std::string method() const override {
    return found_ ? given_->method() + "; Vd by " + found_->method()
                  : given_->method();
  }

 private:
  class CompletedEvaluator final : public Evaluator {
   public:
    explicit CompletedEvaluator(const CompletedSolution& solution)
        : solution_(solution),
          given_(solution.given_->MakeEvaluator()),
          found_(solution.found_ ? solution.found_->MakeEvaluator() : nullptr) {
    }

    bool Evaluate(const Vector& q, ShapedPoint& point) override {
      // The solver goes last, so that its s replaces the curves' constant s.
      if ((found_ && !found_->Evaluate(q, point)) ||
          !given_->Evaluate(q, point))
        return false;
      if (!solution_.answer_.takes_kp()) {
        point.potential -= solution_.target_potential_;
        point.z_jacobian = solution_.z_jacobian_;
        point.z = Times(point.z_jacobian, q - solution_.target_);
      }
      return solution_.answer_.arrow() || IsPositive(point.md);
    }
    const Terms* terms() const override { return given_->terms(); }

   private:
    const CompletedSolution& solution_;
    std::unique_ptr<Evaluator> given_;
    std::unique_ptr<Evaluator> found_;
  };

  Answer answer_;
  Vector target_;
  std::shared_ptr<const Solution> given_;
  std::shared_ptr<const Solution> found_;
  Matrix z_jacobian_;
  double target_potential_ = 0;
};

}  // namespace

std::shared_ptr<const Solution> Complete(
    const Problem& problem, const Answer& answer,
    std::shared_ptr<const Solution> solution) {
  solution = AsMd(problem, answer, std::move(solution));
  if (answer.arrow() && answer.potential == Answer::Potential::kParts)
    return solution;
  return std::make_shared<CompletedSolution>(problem, answer,
                                             std::move(solution));
}

Matrix PotentialHessian(const Problem& problem, const Solution& solution) {
  const Vector& target = problem.target;
  const Eigen::Index n = target.size();
  const auto evaluator = solution.MakeEvaluator();
  ShapedPoint point(problem.system->info());
  const Matrix hessian = Jacobian(
      [&](const Eigen::VectorXd& q) -> Eigen::VectorXd {
        if (!evaluator->Evaluate(q, point))
          return Eigen::VectorXd::Constant(n, kNaN);
        return point.potential_gradient;
      },
      target, Eigen::VectorXd::Constant(n, 2e-5));
  return 0.5 * (hessian + hessian.transpose());
}

}  // namespace kinshape
