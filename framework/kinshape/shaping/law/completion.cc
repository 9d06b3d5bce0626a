#include "kinshape/shaping/law/completion.h"

#include <string>
#include <utility>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/shaping/curves.h"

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

class MdFromMc final : public Evaluator {
 public:
  MdFromMc(const System& system, std::unique_ptr<Evaluator> of_mc)
      : system_(system), of_mc_(std::move(of_mc)), own_terms_(system.info()) {}

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    if (!of_mc_->Evaluate(q, point)) return false;
    if (terms() == &own_terms_) system_.Evaluate(q, own_terms_);
    Matrix inverse = InvertPositive(point.md);
    if (!(inverse(0, 0) > 0)) inverse = InvertBounded(point.md);

    using Square = View<kAny, kAny>;
    const Square inertia(terms()->inertia);
    const Sized<kAny, kAny> carry = Square(inverse) * inertia;
    const Sized<kAny, kAny> carry_back = Transposed(carry);
    Store(inertia * carry, point.md);
    for (int i = 0; i < q.size(); ++i) {
      const Sized<kAny, kAny> half =
          carry_back * (Square(terms()->inertia_gradient[i]) -
                        0.5 * (Square(point.md_gradient[i]) * carry));
      Store(half + Transposed(half), point.md_gradient[i]);
    }
    return point.md.allFinite();
  }

  const Terms* terms() const override {
    return of_mc_->terms() != nullptr ? of_mc_->terms() : &own_terms_;
  }

 private:
  const System& system_;
  std::unique_ptr<Evaluator> of_mc_;
  Terms own_terms_;
};

// What a solver has given, and what the framework adds to it.
struct Completion {
  Answer answer;
  Vector target;
  std::shared_ptr<const Solution> given;
  std::shared_ptr<const Solution> found = {};  // Gives z and Vp.
  Matrix z_jacobian = {};                      // These two go with a whole Vd.
  double target_potential = 0;
};

class CompletedEvaluator final : public Evaluator {
 public:
  explicit CompletedEvaluator(const Completion& parts)
      : parts_(parts),
        given_(parts.given->MakeEvaluator()),
        found_(parts.found ? parts.found->MakeEvaluator() : nullptr) {}

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    // The solver goes last, so that its s replaces the curves' constant s.
    if ((found_ && !found_->Evaluate(q, point)) || !given_->Evaluate(q, point))
      return false;
    if (!parts_.answer.takes_kp()) {
      point.potential -= parts_.target_potential;
      point.z_jacobian = parts_.z_jacobian;
      point.z = Times(point.z_jacobian, q - parts_.target);
    }
    return parts_.answer.arrow() || IsPositive(point.md);
  }
  const Terms* terms() const override { return given_->terms(); }

 private:
  const Completion& parts_;
  std::unique_ptr<Evaluator> given_;
  std::unique_ptr<Evaluator> found_;
};

}  // namespace

std::shared_ptr<const Solution> AsMd(const Problem& problem,
                                     const Answer& answer,
                                     std::shared_ptr<const Solution> solution) {
  if (!answer.controlled || answer.arrow()) return solution;
  return MakeSolution(solution->method(), [system = problem.system, solution] {
    return std::make_unique<MdFromMc>(*system, solution->MakeEvaluator());
  });
}

std::shared_ptr<const Solution> Complete(
    const Problem& problem, const Answer& answer,
    std::shared_ptr<const Solution> solution) {
  solution = AsMd(problem, answer, std::move(solution));
  if (answer.arrow() && answer.potential == Answer::Potential::kParts)
    return solution;
  Completion parts{answer, problem.target, solution};
  std::string method = solution->method();
  if (answer.potential == Answer::Potential::kNone) {
    Problem level = problem;
    level.schur_formula.clear();  // It is in the solver's Md already.
    parts.found = SolveAlongFlow(
        level, MakeGivenFlow(problem, solution, answer.arrow()), 1);
    method += "; Vd by " + parts.found->method();
  } else if (answer.potential == Answer::Potential::kWhole) {
    parts.z_jacobian = TangentOfZ(problem);
    ShapedPoint point(problem.system->info());
    if (solution->MakeEvaluator()->Evaluate(problem.target, point))
      parts.target_potential = point.potential;
  }
  return MakeSolution(
      method, [parts] { return std::make_unique<CompletedEvaluator>(parts); });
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
