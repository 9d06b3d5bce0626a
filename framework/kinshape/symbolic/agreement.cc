#include "kinshape/symbolic/agreement.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/support/random.h"

namespace kinshape::symbolic {

double Disagreement(const DesignTerms& design, BoxEvaluator& evaluator,
                    const Law& law, const std::vector<Point>& points,
                    double level) {
  constexpr int kStates = 200;
  if (points.empty()) return kInfinity;
  const int n = design.q.rows();
  const auto controller = law.MakeController();
  const auto values = [&](const TermMatrix& terms) {
    Vector result(terms.rows());
    for (int i = 0; i < terms.rows(); ++i)
      result[i] = evaluator(terms(i)).center.middle();
    return result;
  };
  Random random(1);
  std::vector<double> sizes;
  std::vector<double> errors;
  double worst = 0;
  for (std::size_t state = 0; state < kStates; ++state) {
    evaluator.Enter(points[state * points.size() / kStates]);
    Vector w(n);
    for (double& entry : w) entry = random.Normal();
    w *= std::sqrt(2 * (level - evaluator(design.vd).center.middle())) /
         w.norm();
    for (int i = 0; i < n; ++i) evaluator.Set(design.w(i), w[i]);
    const Vector u = values(design.u);
    Control control;
    if (!u.allFinite() ||
        !controller->Evaluate(values(design.q), values(design.v), control))
      return kInfinity;
    worst = std::max(worst, std::abs(control.shaped_energy / level - 1));
    sizes.push_back(u.norm());
    errors.push_back((control.u - u).norm());
  }
  // An input that happens to be near zero is measured against a typical one.
  std::vector<double> sorted = sizes;
  std::ranges::sort(sorted);
  for (int i = 0; i < kStates; ++i)
    worst =
        std::max(worst, errors[i] / std::max(sizes[i], sorted[kStates / 2]));
  return worst;
}

void RequireAgreement(double disagreement) {
  if (disagreement <= kAgreement) return;
  throw OutOfScope("the running law differs from the exact design" +
                   (std::isfinite(disagreement)
                        ? fmt::format(" by {:.2g}", disagreement)
                        : " in its domain"));
}

void RequireAgreementNearTarget(const DesignTerms& design,
                                BoxEvaluator& evaluator, const Law& law) {
  constexpr int kPoints = 20;
  const double origin = design.integration.origin;
  const Enclosure integrated = evaluator.integrated();
  const double reach = std::min(
      {0.05, (integrated.upper - origin) / 4, (origin - integrated.lower) / 4});
  Random random(2);
  std::vector<Point> points(kPoints);
  double highest = 0;
  for (Point& point : points) {
    for (int j = 0; j < evaluator.axes(); ++j)
      point[j] = random.Uniform(-reach, reach);
    point[evaluator.axes() - 1] += origin;
    evaluator.Enter(point);
    highest = std::max(highest, evaluator(design.vd).range.magnitude());
  }
  RequireAgreement(Disagreement(design, evaluator, law, points, 2 * highest));
}

}  // namespace kinshape::symbolic
