// The checks of checks.h that sample the domain.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "kinshape/shaping/checks.h"
#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

double DistanceToEdge(Controller& controller, const Vector& target,
                      const Vector& direction) {
  constexpr double kStride = std::numbers::pi / 15.5;
  Control control;
  const auto inside = [&](double distance) {
    return controller.Evaluate(target + distance * direction,
                               Vector::Zero(target.size()), control);
  };
  double low = 0;
  while (inside(low + kStride)) {
    low += kStride;
    if (low > 2 * std::numbers::pi - kStride / 2) return kInfinity;
  }
  double high = low + kStride;
  for (int halving = 0; halving < 13; ++halving) {
    const double middle = (low + high) / 2;
    (inside(middle) ? low : high) = middle;
  }
  return (low + high) / 2;
}

// Keeps the largest value and where it was met. NaN counts as the largest.
struct Worst {
  double value = 0;
  Vector q;

  void Update(double candidate, const Vector& at) {
    if (std::isnan(value) || candidate <= value) return;
    value = candidate;
    q = at;
  }

  Finding Report(const char* name, const std::string& what, double limit,
                 int samples) const {
    Finding finding{
        name,
        PassIf(value <= limit),
        Evidence::kSampled,
        value,
        fmt::format("largest relative {} at {} points", what, samples),
        "solver"};
    if (finding.verdict == Verdict::kFail) {
      finding.message = fmt::format(
          "the relative {} is {:.3g} at q = {}, above {:g}, so the solver's "
          "answer is "
          "wrong; mend the solver or use another",
          what, value, ShortList(Span(q), 4), limit);
    }
    return finding;
  }
};

// The mismatch between the solver's gradients and differences of its values.
double GradientError(Evaluator& evaluator, const Vector& q,
                     const Vector& direction, const Vector& target,
                     double step) {
  const int n = static_cast<int>(q.size());
  ShapedPoint point(n);
  const auto values = [&](const Eigen::VectorXd& along) -> Eigen::VectorXd {
    Eigen::VectorXd all = Eigen::VectorXd::Constant(n + 1, kNaN);
    if (evaluator.Evaluate(q + along[0] * direction, point))
      all << point.z, point.schur, point.potential;
    return all;
  };
  const Eigen::VectorXd measured = Jacobian(values, Eigen::VectorXd::Zero(1),
                                            Eigen::VectorXd::Constant(1, step));
  if (!measured.allFinite() || !evaluator.Evaluate(q, point))
    return 0;  // A stencil across the edge shows nothing.
  const Vector size = direction.cwiseAbs() + (q - target).cwiseAbs();
  return std::max(
      {(measured.head(n - 1) - point.z_jacobian * direction).norm() /
           (size.norm() + (point.z_jacobian.cwiseAbs() * size).norm()),
       std::abs(measured[n - 1] - point.schur_gradient.dot(direction)) /
           (point.schur + point.schur_gradient.cwiseAbs().dot(size)),
       std::abs(measured[n] - point.potential_gradient.dot(direction)) /
           (std::abs(point.potential) +
            point.potential_gradient.cwiseAbs().dot(size) + 1e-300)});
}

}  // namespace

std::vector<Interval> DomainExtent(const Law& law) {
  const Vector& target = law.target();
  const auto controller = law.MakeController();
  std::vector<Interval> extent;
  for (int i = 0; i < target.size(); ++i) {
    const Vector axis = Vector::Unit(target.size(), i);
    extent.push_back({target[i] - DistanceToEdge(*controller, target, -axis),
                      target[i] + DistanceToEdge(*controller, target, axis)});
  }
  return extent;
}

Finding DescribeDomain(const Law& law, const std::vector<Interval>& extent) {
  double nearest = kInfinity;
  std::vector<std::string> bounds;
  for (int i = 0; i < std::ssize(extent); ++i) {
    if (!extent[i].bounded()) continue;
    nearest = std::min({nearest, law.target()[i] - extent[i].lower,
                        extent[i].upper - law.target()[i]});
    bounds.push_back(fmt::format("{:.4g} < {} < {:.4g}", extent[i].lower,
                                 law.system().info().coordinates[i].name,
                                 extent[i].upper));
  }
  return {"domain",
          PassIf(nearest > 1e-4),
          Evidence::kSampled,
          nearest,
          bounds.empty() ? "no edge within 2 pi of the target along any axis"
                         : "along the axes through the target, " + Join(bounds),
          "solver"};
}

std::vector<Finding> CheckMatching(const ShapingLaw& law,
                                   const std::vector<Interval>& extent) {
  const System& system = law.system();
  const Vector& target = law.target();
  const int n = system.info().joints();
  const int wanted = n <= 4 ? 100 : 40;
  const auto controller = law.MakeController();
  const auto evaluator = law.solution().MakeEvaluator();
  const Vector scale =
      NaturalScale(system.info(), Linearization(system, target)).position;
  auto schur = [&, point = ShapedPoint(n)](const Vector& q) mutable {
    return evaluator->Evaluate(q, point) ? point.schur : 0;
  };
  // The law divides by s, so where that has all but vanished only rounding
  // would be measured.
  const double least_schur = 1e-6 * schur(target);
  Terms terms(n);
  Random random(3);
  Worst potential;
  Worst kinetic;
  Worst gradients;
  int samples = 0;
  double reach = 0.9;
  for (int draw = 0; draw < 20 * wanted && samples < wanted; ++draw) {
    Vector q(n);
    Vector v(n);
    Vector direction(n);
    for (int i = 0; i < n; ++i) {
      const double below =
          std::min(target[i] - extent[i].lower, std::numbers::pi * scale[i]);
      const double above =
          std::min(extent[i].upper - target[i], std::numbers::pi * scale[i]);
      q[i] = target[i] + reach * random.Uniform(-below, above);
      v[i] = random.Normal();
      direction[i] = std::min({below, above, 1.0}) * random.Uniform(-1, 1);
    }
    Control rest;
    Control moving;
    // The domain need not be a box, so the samples draw in until most are well
    // inside.
    const bool inside = schur(target + 1.05 * (q - target)) > least_schur &&
                        controller->Evaluate(q, Vector::Zero(n), rest);
    reach = inside ? std::min(0.9, reach * 1.05) : reach * 0.9;
    if (!inside) continue;
    ++samples;
    system.Evaluate(q, terms);
    const Vector annihilator =
        Annihilator(terms.input_matrix, system.info().unactuated);
    const double static_force =
        rest.bracket.norm() + terms.potential_gradient.norm();
    potential.Update(std::abs(annihilator.dot(rest.bracket)) / static_force, q);

    // Fast enough that the forces of motion are not lost in those at rest.
    v *= std::sqrt(static_force / v.dot(terms.inertia * v));
    const bool evaluated = controller->Evaluate(q, v, moving);
    const Vector of_motion = moving.bracket - rest.bracket;
    kinetic.Update(evaluated ? std::abs(annihilator.dot(of_motion)) /
                                   (of_motion.norm() + static_force)
                             : kNaN,
                   q);
    // Steep places need a shorter step. A wrong gradient is wrong at every
    // step.
    double mismatch = kInfinity;
    for (double step = 2e-4; step > 1e-8 && !(mismatch < 1e-6); step /= 10) {
      mismatch = std::min(
          mismatch, GradientError(*evaluator, q, direction, target, step));
    }
    gradients.Update(mismatch, q);
  }
  if (samples == 0) potential.Update(kNaN, target);
  return {kinetic.Report("kinetic_matching",
                         "residual of the kinetic matching equation", 1e-7,
                         samples),
          potential.Report("potential_matching",
                           "residual of the potential matching equation", 1e-7,
                           samples),
          gradients.Report("gradients",
                           "mismatch of the solver's gradients and values",
                           1e-4, samples)};
}

}  // namespace kinshape
