#include "kinshape/shaping/curves.h"

#include <array>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/shaping/arrow.h"
#include "kinshape/shaping/curves/curve_integrator.h"
#include "kinshape/shaping/curves/table.h"
#include "kinshape/support/formula.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

template <int N>
class CurveEvaluator final : public Evaluator {
 public:
  CurveEvaluator(const Field& field, const CurveTable* table, double schur,
                 const Formula* formula)
      : n_(field.joints()),
        table_(table),
        integrator_(
            MakeIntegrator(field, CurveIntegrator::Detail::kWithinBudget)),
        schur_(schur),
        formula_(formula) {}

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    using Lookup = CurveTable::Lookup;
    const Lookup lookup =
        table_ != nullptr ? table_->Find(q, point) : Lookup::kNotTabulated;
    if (lookup == Lookup::kOutsideDomain) return false;
    if (lookup == Lookup::kNotTabulated && !integrator_->Evaluate(q, point))
      return false;

    if (formula_ == nullptr && schur_ == 1) return true;
    // So far the point holds sigma and P. Both are now multiplied by phi(z).
    const int n = N == kAny ? n_ : N;
    const double sigma = point.schur;
    const double potential = point.potential;
    std::array<double, kMaxJoints> phi_and_slopes{schur_};
    if (formula_ != nullptr)
      formula_->Evaluate(point.z.data(), phi_and_slopes.data());
    const double phi = phi_and_slopes[0];
    const View<kInputsOf<N>, N> z_jacobian(point.z_jacobian);
    for (int j = 0; j < n; ++j) {
      double phi_slope = 0;
      for (int i = 0; formula_ != nullptr && i < n - 1; ++i)
        phi_slope += phi_and_slopes[1 + i] * z_jacobian(i, j);
      point.schur_gradient[j] =
          phi * point.schur_gradient[j] + phi_slope * sigma;
      point.potential_gradient[j] =
          phi * point.potential_gradient[j] + phi_slope * potential;
    }
    point.schur *= phi;
    point.potential *= phi;
    return phi > 0 && std::isfinite(phi);
  }

 private:
  int n_;
  const CurveTable* table_;
  std::unique_ptr<CurveIntegrator> integrator_;
  double schur_;
  const Formula* formula_;
};

bool AgreesWithIntegration(const CurveTable& table, const Field& field) {
  const auto integrator =
      MakeIntegrator(field, CurveIntegrator::Detail::kValuesAndGradients);
  CurvePoint direct(field.joints());
  CurvePoint found(field.joints());
  const auto close = [&](const auto& left, const auto& right, double size) {
    return (left - right).norm() <=
           (field.draft() ? 1e-3 : 1e-7) * (size + right.norm());
  };
  for (const double reach : {0.05, 0.7}) {
    for (const Vector& q : SampleConfigurations(field.target(), 3, reach)) {
      if (table.Find(q, found) != CurveTable::Lookup::kFound ||
          !integrator->Evaluate(q, direct))
        continue;
      if (!close(found.z, direct.z, 1) ||
          !close(found.z_jacobian, direct.z_jacobian, 1) ||
          !close(found.schur_gradient, direct.schur_gradient, direct.schur) ||
          !close(found.potential_gradient, direct.potential_gradient,
                 direct.schur * field.load_scale())) {
        return false;
      }
    }
  }
  return true;
}

void RequirePositiveFormula(const Formula& formula, int variables) {
  for (const double reach : {0.3, 1.5}) {
    for (const Vector& z :
         SampleConfigurations(Vector::Zero(variables), 200, reach)) {
      const double value = formula.Value(z.data());
      if (value > 0 && std::isfinite(value)) continue;
      throw InputError(
          "solver.schur",
          fmt::format(
              "the formula is {:.3g} at z = {}, so Md is not positive there; "
              "use one that is positive everywhere, such as 10 * (1 + z1^2)",
              value, ShortList(Span(z), 3)));
    }
  }
}

// Returns null if no table serves this field.
std::unique_ptr<CurveTable> TabulateCurves(const Field& field) {
  std::unique_ptr<CurveTable> table = MakeLineTable(field);
  // With two joints the crossed table is a line, and so cheaper than patches.
  if (!table && field.joints() == 2) table = MakeCrossedTable(field);
  if (!table) table = MakePatchTable(field);
  if (!table && field.joints() == 3) table = MakeCrossedTable(field);
  if (table && !AgreesWithIntegration(*table, field)) table.reset();
  return table;
}

}  // namespace

std::shared_ptr<const Solution> SolveAlongCurves(const Problem& problem,
                                                 Md md) {
  return SolveAlongFlow(problem, MakeArrowFlow(problem, md == Md::kConstant),
                        ArrowParts(problem).schur);
}

std::shared_ptr<const Solution> SolveAlongFlow(const Problem& problem,
                                               std::unique_ptr<Flow> flow,
                                               double schur) {
  const Field field(problem, std::move(flow));
  std::shared_ptr<const Formula> formula;
  if (!problem.schur_formula.empty()) {
    formula = std::make_shared<Formula>(problem.schur_formula,
                                        field.joints() - 1, problem.constants);
    RequirePositiveFormula(*formula, field.joints() - 1);
  }
  const std::shared_ptr<const CurveTable> table =
      problem.tabulate ? TabulateCurves(field) : nullptr;
  return MakeSolution(table ? table->method() : kDirectIntegration, [=] {
    return MakeSized<Evaluator, CurveEvaluator>(
        field.joints(), field, table.get(), schur, formula.get());
  });
}

std::string ArrowObstacle(const Problem& problem) {
  const SystemInfo& info = problem.system->info();
  if (!Structure(*problem.system, problem.target).free_axis) {
    return fmt::format(
        "the inputs act on '{}' too, and this solver needs one coordinate that "
        "none acts on",
        info.coordinates[info.unactuated].name);
  }
  if (problem.full_matrix)
    return "it takes a, b and schur, not a full matrix md";
  return "";
}

}  // namespace kinshape
