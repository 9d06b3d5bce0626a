#include "kinshape/shaping/checks/checks.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/shaping/law/completion.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Returns the least f for which rest + f * spring is positive definite.
double LeastFactor(const Matrix& rest, const Matrix& spring) {
  double low = 1e-9;
  double high = 1e9;
  if (Cholesky(rest + low * spring)) return 0;
  if (!Cholesky(rest + high * spring)) return kInfinity;
  while (high > low * (1 + 1e-9)) {
    const double middle = std::sqrt(low * high);
    (Cholesky(rest + middle * spring) ? high : low) = middle;
  }
  return high;
}

}  // namespace

Finding CheckPositiveMd(const DesignParameters& parameters, int k) {
  Finding finding{.name = "md_positive", .check = Check::kMdPositive};
  const auto fail = [&](const char* key, double figure,
                        const std::string& advice) {
    finding.key = key;
    finding.figure = figure;
    finding.Fail("Md is not positive definite", advice);
  };
  if (parameters.md && !Cholesky(*parameters.md)) {
    const double smallest = SmallestEigenvalue(*parameters.md);
    fail("solver.md", smallest,
         fmt::format(
             "its smallest eigenvalue is {:.4g}, so enlarge its diagonal",
             smallest));
  } else if (parameters.a && !(parameters.a->minCoeff() > 0)) {
    fail("solver.a", parameters.a->minCoeff(),
         "every entry of a must be positive");
  } else if (parameters.schur && !(*parameters.schur > 0)) {
    fail("solver.schur", *parameters.schur,
         fmt::format("schur is {:.4g} at the target and must be positive",
                     *parameters.schur));
  } else if (parameters.has_inertia() &&
             !Cholesky(parameters.InverseInertia(k))) {
    fail("solver", kNaN,
         "it is singular to rounding, so use numbers of more similar size");
  } else {
    finding.message = "smallest eigenvalue of Md at the target";
    if (parameters.has_inertia())
      finding.figure =
          SmallestEigenvalue(InvertPositive(parameters.InverseInertia(k)));
  }
  return finding;
}

Finding CheckProposition1(const Linearization& model,
                          const DesignParameters& parameters,
                          const Answer& answer) {
  const LocalShape shape(model, parameters.InverseInertia(model.k));
  const std::string parameter = parameters.md ? "md" : "b";
  const double rounding = 1e-10 *
                          Times(model.inertia_inverse, shape.md).norm() *
                          model.stiffness.norm();
  Finding finding{.name = "proposition_1",
                  .figure = shape.proposition_1,
                  .message =
                      "must be positive for Vd to have a minimum (Proposition "
                      "1 of Harandi and Taghirad)",
                  .key = "solver." + parameter,
                  .check = Check::kProposition1};
  if (!(shape.proposition_1 > rounding)) {
    finding.Fail(
        fmt::format("Harandi and Taghirad's Proposition 1 fails: its value is "
                    "{:.4g} and must be positive, so no Kp gives Vd a minimum",
                    shape.proposition_1 + 0.0),
        "change " + parameter);
  } else if (answer.takes_kp() && !(std::abs(shape.transversality) > 1e-9)) {
    finding.Fail(
        "the characteristic curves do not move the free joint at the target, "
        "so the domain is empty",
        "change " + parameter);
  }
  return finding;
}

Vector SlopeAtTarget(const ShapingLaw& law) {
  ShapedPoint point(law.system().info());
  if (!law.solution().MakeEvaluator()->Evaluate(law.target(), point))
    point.potential_gradient.setConstant(kNaN);
  return point.potential_gradient /
         PotentialHessian(law.problem(), law.solution()).norm();
}

Finding CheckHessian(const ShapingLaw& law, double rounding) {
  ShapedPoint point(law.system().info());
  const Matrix rest =
      Linearization(law.system(), law.target())
          .Pinned(PotentialHessian(law.problem(), law.solution()));
  point.potential_gradient.setConstant(kNaN);
  point.z.setConstant(kNaN);
  law.solution().MakeEvaluator()->Evaluate(law.target(), point);
  const double slope = point.potential_gradient.norm();
  Finding finding{
      .name = "vd_minimum", .key = "solver", .check = Check::kVdMinimum};
  if (!law.answer().takes_kp()) {
    finding.figure = SmallestEigenvalue(rest);
    finding.key = law.problem().typed ? "solver.vd" : "solver";
    const std::string tilted =
        "Vd is not level at the target: its gradient there is " +
        ShortList(Span(point.potential_gradient), 4);
    if (!(slope <= std::max(kMatched, rounding) * rest.norm())) {
      finding.Fail(tilted, "mend Vd, or make controller.target its minimum");
    } else if (!(finding.figure > 1e-12 * rest.norm())) {
      finding.Fail(fmt::format("the Hessian of Vd has the eigenvalue {:.4g} at "
                               "the target, which is then no strict minimum",
                               finding.figure),
                   "strengthen the free term of Vd");
    } else if (slope > kMatched * rest.norm()) {
      finding.Warn(tilted, kRoundingExplains);
    } else {
      finding.message = "smallest eigenvalue of the Hessian of Vd";
    }
    return finding;
  }
  if (!rest.allFinite() || !(slope <= 1e-7 * rest.norm()) ||
      !(point.z.norm() <= 1e-7)) {
    finding.Fail(
        "the solver's Vd is not smooth and level at the target, or its domain "
        "ends there",
        "change the solver's numbers or use another solver");
    return finding;
  }
  const Matrix spring =
      Times(point.z_jacobian.transpose(), law.kp(), point.z_jacobian);
  const double factor = LeastFactor(rest, spring);
  finding.figure = SmallestEigenvalue(rest + spring);
  if (factor < 1) {
    finding.message =
        "smallest eigenvalue of the Hessian of Vd; " +
        (factor < 1e-6
             ? "any positive Kp would do"
             : fmt::format("Kp is {:.4g} times the least that would do",
                           1 / factor));
  } else if (std::isinf(factor)) {
    finding.Fail("Vd has no minimum at the target for any Kp",
                 "change the solver's numbers");
  } else {
    const Vector least = factor * law.kp().diagonal();
    finding.key = "controller.kp";
    finding.Fail(
        fmt::format("Kp is too weak: the Hessian of Vd has the eigenvalue "
                    "{:.4g}, so the target is no minimum",
                    finding.figure),
        fmt::format("make Kp more than {:.5g} times larger (diagonal above {})",
                    factor, ShortList(Span(least), 5)));
  }
  return finding;
}

}  // namespace kinshape
