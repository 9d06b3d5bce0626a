#include "kinshape/shaping/curves.h"

#include <array>
#include <cmath>
#include <optional>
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

constexpr auto kWithGradients = CurveIntegrator::Detail::kValuesAndGradients;

template <int N>
class CurveEvaluator final : public Evaluator {
 public:
  CurveEvaluator(const Field& field, const CurveTable* table, double schur,
                 const Formula* formula)
      : n_(field.joints()),
        table_(table),
        integrator_(MakeIntegrator(field, kWithGradients)),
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
    std::array<double, kMaxJoints> phi_and_slopes;
    if (formula_ != nullptr)
      formula_->Evaluate(point.z.data(), phi_and_slopes.data());
    const double phi = formula_ != nullptr ? phi_and_slopes[0] : schur_;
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
  const auto integrator = MakeIntegrator(field, kWithGradients);
  CurvePoint direct(field.joints());
  CurvePoint found(field.joints());
  const auto close = [](const auto& left, const auto& right, double size) {
    return (left - right).norm() <= 1e-7 * (size + right.norm());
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

class CurveSolution final : public Solution {
 public:
  CurveSolution(const Problem& problem, std::unique_ptr<Flow> flow,
                double schur)
      : field_(problem, std::move(flow)), schur_(schur) {
    if (!problem.schur_formula.empty()) {
      formula_.emplace(problem.schur_formula, field_.joints() - 1,
                       problem.constants);
      RequirePositiveFormula(*formula_, field_.joints() - 1);
    }
    if (!problem.tabulate) return;
    table_ = MakeLineTable(field_);
    // With two joints the crossed table is a line, and so cheaper than patches.
    if (!table_ && field_.joints() == 2) table_ = MakeCrossedTable(field_);
    if (!table_) table_ = MakePatchTable(field_);
    if (!table_ && field_.joints() == 3) table_ = MakeCrossedTable(field_);
    if (table_ && !AgreesWithIntegration(*table_, field_)) table_.reset();
  }

  std::unique_ptr<Evaluator> MakeEvaluator() const override {
    return MakeSized<Evaluator, CurveEvaluator>(
        field_.joints(), field_, table_.get(), schur_,
        formula_ ? &*formula_ : nullptr);
  }

  std::string method() const override {
    return table_ ? table_->method()
                  : "direct integration along the characteristic curves";
  }

 private:
  Field field_;
  double schur_;
  std::optional<Formula> formula_;
  std::unique_ptr<CurveTable> table_;
};

}  // namespace

std::shared_ptr<const Solution> SolveAlongCurves(const Problem& problem,
                                                 Md md) {
  return SolveAlongFlow(problem, MakeArrowFlow(problem, md == Md::kConstant),
                        ArrowParts(problem).schur);
}

std::shared_ptr<const Solution> SolveAlongFlow(const Problem& problem,
                                               std::unique_ptr<Flow> flow,
                                               double schur) {
  return std::make_shared<CurveSolution>(problem, std::move(flow), schur);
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
