// Solves nothing: Md or Mc, and Vd if there is one, are formulas in the
// scenario. The framework's checks say whether they solve the matching
// equations.
#include <string>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/sdk/solver.h"
#include "kinshape/support/formula.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

class GivenEvaluator final : public Evaluator {
 public:
  explicit GivenEvaluator(const Problem& problem)
      : formulas_(
            problem.typed->formulas(),
            Symbols::OfCoordinates(problem.system->info(), problem.constants)),
        inverse_(problem.typed->inverse),
        results_(formulas_.size(), 1 + formulas_.variables()) {
    RequireFinite(*problem.typed, problem.target);
    for (const Vector& q : SampleConfigurations(problem.target, 12, 0.5))
      RequireSymmetric(*problem.typed, q);
  }

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    const int n = formulas_.variables();
    formulas_.Evaluate(q.data(), results_.data());
    const auto matrix = [&](int column) {
      return Sized<kAny, kAny>::From(
          n, n, [&](int i, int j) { return results_(i + n * j, column); });
    };
    Store(matrix(0), point.md);
    // The matrix may be indefinite, which is for the checks to report.
    if (inverse_)
      point.md = IsPositive(point.md) ? InvertPositive(point.md)
                                      : InvertBounded(point.md);
    const View<kAny, kAny> md(point.md);
    for (int i = 0; i < n; ++i) {
      Store(inverse_ ? -1 * (md * matrix(1 + i) * md) : matrix(1 + i),
            point.md_gradient[i]);
    }
    if (formulas_.size() > n * n) {
      point.potential = results_(n * n, 0);
      for (int i = 0; i < n; ++i)
        point.potential_gradient[i] = results_(n * n, 1 + i);
    }
    return results_.allFinite() && point.md.allFinite();
  }

 private:
  void RequireFinite(const TypedDesign& typed, const Vector& target) {
    formulas_.Evaluate(target.data(), results_.data());
    for (int i = 0; i < results_.rows(); ++i) {
      if (results_.row(i).allFinite()) continue;
      throw InputError(
          typed.formulas()[i].key,
          "this formula or its slope is not finite at the target " +
              ShortList(Span(target)) + "; mend it, or choose another target");
    }
  }

  void RequireSymmetric(const TypedDesign& typed, const Vector& q) {
    formulas_.Evaluate(q.data(), results_.data());
    const Eigen::Index n = q.size();
    const Matrix md = results_.col(0).head(n * n).reshaped(n, n);
    if (!md.allFinite() || IsSymmetric(md)) return;
    Eigen::Index row = 0;
    Eigen::Index column = 0;
    (md - md.transpose()).cwiseAbs().maxCoeff(&row, &column);
    throw InputError(typed.md[row + n * column].key,
                     "the matrix is not symmetric: this entry differs from " +
                         typed.md[column + n * row].key + " at q = " +
                         ShortList(Span(q), 4) + "; make them equal");
  }

  Formulas formulas_;
  bool inverse_;
  // A row for each formula: its value, then its gradient.
  Eigen::MatrixXd results_;
};

class GivenSolver final : public SolverPlugin {
 public:
  PluginInfo info() const override {
    return {"given", "1.0",
            "any design, typed in: takes md, md_inverse or mc, and vd, as "
            "formulas"};
  }

  bool reads_formulas() const override { return true; }
  bool takes_any_free_joints() const override { return true; }

  Answer answer(const Problem& problem) const override {
    return {Answer::Inertia::kOwn,
            problem.typed && problem.typed->vd ? Answer::Potential::kWhole
                                               : Answer::Potential::kNone,
            problem.typed && problem.typed->controlled};
  }

  std::string Obstacle(const Problem& problem) const override {
    return problem.typed ? "" : "it needs md as formulas";
  }

  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    return MakeSolution(
        std::string(problem.typed->controlled ? "Mc" : "Md") +
            (problem.typed->vd ? " and Vd as typed" : " as typed"),
        GivenEvaluator(problem));
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::GivenSolver())
