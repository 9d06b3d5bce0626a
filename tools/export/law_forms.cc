#include "export/law_forms.h"

#include <memory>

#include <fmt/format.h>

#include "export/sources.h"
#include "kinshape/math/linear_algebra.h"

namespace kinshape::exporting {
namespace {

// Returns nullopt unless the law is linear in the state, as the LQR is, and
// potential shaping with a constant G. This is sampled.
std::optional<Eigen::MatrixXd> LinearGain(const Parts& parts) {
  const int n = parts.joints();
  const auto controller = parts.law.local().MakeController();
  const auto feedback = [&](const Eigen::VectorXd& x) -> Eigen::VectorXd {
    Control control;
    if (!controller->Evaluate(parts.law.target() + x.head(n), x.tail(n),
                              control))
      control.u.setConstant(parts.inputs(), kNaN);
    return parts.model.holding_input - control.u;
  };
  Eigen::VectorXd units(2 * n);
  units << parts.scale.position, parts.scale.frequency * parts.scale.position;
  const Eigen::MatrixXd gain =
      Jacobian(feedback, Eigen::VectorXd::Zero(2 * n), 0.25 * units);
  const std::vector<Vector> samples =
      SampleConfigurations(Vector::Zero(n), 16, 3);
  for (std::size_t i = 0; i < samples.size(); i += 2) {
    Eigen::VectorXd x(2 * n);
    x << samples[i], samples[i + 1];
    x = x.cwiseProduct(units);
    if (!((feedback(x) - Times(gain, x)).norm() <=
          1e-8 * Times(gain.cwiseAbs(), units).norm()))
      return std::nullopt;
  }
  return gain;
}

Vector Pivots(const Matrix& positive) {
  return Cholesky(positive).value_or(0 * positive).diagonal().cwiseAbs2();
}

// Gives what the law is made of, also beyond its domain. The order is that of
// the template controlled.in.
class Ingredients {
 public:
  explicit Ingredients(const ShapingLaw& law)
      : law_(law),
        evaluator_(law.own_solution().MakeEvaluator()),
        terms_(law.system().info()),
        point_(law.system().info()) {}

  // The result is not finite where the solver has no value.
  Matrix Mc(const Vector& offset) {
    if (!evaluator_->Evaluate(law_.target() + offset, point_))
      point_.md.setConstant(kNaN);
    return point_.md;
  }

  bool At(const Vector& offset, Eigen::VectorXd& values) {
    if (!Mc(offset).allFinite()) return false;
    law_.system().Evaluate(law_.target() + offset, terms_);
    Vector vd_gradient = point_.potential_gradient;
    if (law_.answer().takes_kp())
      vd_gradient += Times(point_.z_jacobian.transpose(), law_.kp(), point_.z);
    const Eigen::Index n = offset.size();
    // The C mirrors the lower triangles, so the upper ones take no room.
    const auto put = [&](Eigen::Index place, const Matrix& symmetric) {
      values.segment(place * n * n, n * n) =
          Matrix(symmetric.triangularView<Eigen::Lower>()).reshaped();
    };
    for (int i = 0; i <= n; ++i) {
      put(i, i == 0 ? terms_.inertia : terms_.inertia_gradient[i - 1]);
      put(n + 1 + i, i == 0 ? point_.md : point_.md_gradient[i - 1]);
    }
    values.tail(2 * n + terms_.input_matrix.size() + 1)
        << terms_.potential_gradient,
        vd_gradient, terms_.input_matrix.reshaped(), point_.damping_scale;
    return values.allFinite();
  }

 private:
  const ShapingLaw& law_;
  std::unique_ptr<Evaluator> evaluator_;
  Terms terms_;
  ShapedPoint point_;
};

Eigen::VectorXd IngredientUnits(const Parts& parts, const Matrix& mc) {
  const Eigen::Index n = parts.joints();
  const Vector& sizes = parts.scale.position;
  const Vector accelerations =
      parts.scale.frequency * parts.scale.frequency * sizes;
  const Vector forces =
      parts.model.inertia.diagonal().cwiseProduct(accelerations);
  Eigen::VectorXd units(2 * (n + 1) * n * n + 2 * n + n * parts.inputs() + 1);
  for (Eigen::Index place = 0;
       const Matrix& inertia : {parts.model.inertia, mc}) {
    const Vector root = inertia.diagonal().cwiseSqrt();
    for (int i = 0; i <= n; ++i)
      units.segment(n * n * place++, n * n) =
          Times(root, root.transpose()).reshaped() /
          (i == 0 ? 1 : sizes[i - 1]);
  }
  units.tail(2 * n + n * parts.inputs() + 1) << forces,
      Pivots(mc).cwiseProduct(accelerations),
      Times(forces, parts.scale.input.cwiseInverse().transpose()).reshaped(), 1;
  return units;
}

// For rigid bodies all the ingredients are short sums of sinusoids, though the
// input is not, so this table is small and has no edge of its own.
ExportedLaw ControlledForm(const Parts& parts, const std::vector<Vector>& held,
                           bool single) {
  const auto ingredients = std::make_shared<Ingredients>(*parts.law.shaping());
  const Matrix mc = ingredients->Mc(Vector::Zero(parts.joints()));
  TableRequest request = LawRequest(parts, held, single);
  request.sampler = {IngredientUnits(parts, mc),
                     [&](const Vector& offset, Eigen::VectorXd& values) {
                       return ingredients->At(offset, values);
                     }};
  const Eigen::MatrixXd* correction = parts.law.local().correction();
  // Nearer the edge of the domain, rounding would take over the input.
  ExportedLaw law{
      ExportedLaw::Form::kControlled, MakeTable(request),
      correction != nullptr ? std::optional(*correction) : std::nullopt,
      (single ? 2e-2 : 1e-4) * Pivots(mc)};
  law.covers = [ingredients, table = *law.table,
                least = law.least_pivots](const Vector& offset) {
    return table.Covers(offset) &&
           (Pivots(ingredients->Mc(offset)) - least).minCoeff() > 0;
  };
  return law;
}

}  // namespace

ExportedLaw ChooseForm(const Parts& parts, const std::vector<Vector>& held,
                       bool single) {
  constexpr int kMostTabulated = 6;  // With more joints, sampling takes hours.
  if (const auto gain = LinearGain(parts))
    return {.form = ExportedLaw::Form::kLinear, .gain = gain};
  if (const ShapingLaw* law = parts.law.shaping();
      law != nullptr && law->answer().controlled &&
      law->answer().potential != Answer::Potential::kNone)
    return ControlledForm(parts, held, single);
  if (parts.joints() > kMostTabulated) {
    throw InputError(fmt::format(
        "this law needs a table of the input, which holds at most {} joints; "
        "export controller.law: lqr, or link the library",
        kMostTabulated));
  }
  ExportedLaw law{ExportedLaw::Form::kTabulated,
                  TabulateLaw(parts, held, single)};
  law.covers = [table = *law.table](const Vector& offset) {
    return table.Covers(offset);
  };
  return law;
}

}  // namespace kinshape::exporting
