// The checks of checks.h that sample the matching equations.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/shaping/checks/checks.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// The scenario key that a failure is blamed on, and the advice to give.
struct Blame {
  std::string key = "solver";
  std::string advice =
      "so the solver's answer is wrong; mend the solver or use another";
};

Blame InertiaBlame(const Problem& problem) {
  if (!problem.typed) return {};
  return {"solver." + problem.typed->key(),
          "so this Md does not solve it for this M and G; compare the formulas "
          "with their source"};
}

Blame PotentialBlame(const Problem& problem) {
  if (!problem.typed || !problem.typed->vd) return {};
  return {"solver.vd",
          "so this Vd does not solve it for this Md and V; compare the "
          "formulas with their source, or leave vd out to have it found"};
}

// Keeps the largest relative error and where it was met. NaN counts as the
// largest.
struct LargestError {
  double value = 0;
  double absolute = 0;
  Vector q;

  void Update(double error, double size, const Vector& at) {
    if (std::isnan(value) || error <= value * size) return;
    value = error / size;
    absolute = error;
    q = at;
  }

  Finding Report(const char* name, const std::string& what, double limit,
                 int samples, const Blame& blame, double rounding = 0) const {
    Finding finding{.name = name,
                    .evidence = Evidence::kSampled,
                    .figure = value,
                    .message = fmt::format("largest relative {} at {} points",
                                           what, samples),
                    .key = blame.key,
                    .check = Check::kMatching};
    if (value <= limit) return finding;
    if (value <= rounding) {
      finding.Warn(fmt::format("the {} is {:.2g} of its terms", what, value),
                   kRoundingExplains);
      return finding;
    }
    finding.verdict = Verdict::kFail;
    finding.message = fmt::format(
        "the {} is {:.3g} at q = {}, which is {:.3g} of the terms "
        "there and above {:g}, {}",
        what, absolute, ShortList(Span(q), 4), value, std::max(limit, rounding),
        blame.advice);
    return finding;
  }

  Finding ReportKinetic(const Problem& problem, int samples,
                        double rounding = 0) const {
    return Report("kinetic_matching",
                  "residual of the kinetic matching equation", kMatched,
                  samples, InertiaBlame(problem), rounding);
  }
};

// The mismatch between the solver's gradients and differences of its values.
// A part of Vd that is under `negligible` may be nothing but rounding.
double GradientError(const ShapingLaw& law, Evaluator& evaluator,
                     const Vector& q, const Vector& direction, double step,
                     double negligible) {
  const int n = static_cast<int>(q.size());
  const int m = law.system().info().input_count();
  const int entries = law.answer().arrow() ? 1 : n * n;
  ShapedPoint point(n, m);
  // These return s or Md, and its derivative by q_i.
  const auto inertia = [&]() -> Eigen::VectorXd {
    if (law.answer().arrow()) return Eigen::VectorXd::Constant(1, point.schur);
    return point.md.reshaped();
  };
  const auto inertia_slope = [&](int i) -> Eigen::VectorXd {
    if (law.answer().arrow()) return point.schur_gradient.segment(i, 1);
    return point.md_gradient[i].reshaped();
  };
  const auto values = [&](const Eigen::VectorXd& along) -> Eigen::VectorXd {
    Eigen::VectorXd all = Eigen::VectorXd::Constant(m + 1 + entries, kNaN);
    if (evaluator.Evaluate(q + along[0] * direction, point))
      all << point.z, point.potential, inertia();
    return all;
  };
  const Eigen::VectorXd measured = Jacobian(values, Eigen::VectorXd::Zero(1),
                                            Eigen::VectorXd::Constant(1, step));
  if (!measured.allFinite() || !evaluator.Evaluate(q, point))
    return 0;  // A stencil across the edge shows nothing.
  const Vector size = direction.cwiseAbs() + (q - law.target()).cwiseAbs();
  Eigen::VectorXd inertia_error = measured.tail(entries);
  double inertia_size = inertia().norm();
  for (int i = 0; i < n; ++i) {
    inertia_error -= direction[i] * inertia_slope(i);
    inertia_size += size[i] * inertia_slope(i).norm();
  }
  return std::max(
      {(measured.head(m) - Times(point.z_jacobian, direction)).norm() /
           (size.norm() + Times(point.z_jacobian.cwiseAbs(), size).norm()),
       inertia_error.norm() / inertia_size,
       std::abs(measured[m] - point.potential_gradient.dot(direction)) /
           (std::abs(point.potential) +
            point.potential_gradient.cwiseAbs().dot(size) + negligible)});
}

// Returns the distance of Md from singular: s, or the least eigenvalue of Md
// scaled to a unit diagonal. Where it is tiny, residuals show only rounding.
double Regularity(const Answer& answer, const ShapedPoint& point) {
  if (answer.arrow()) return point.schur;
  const Vector scale = point.md.diagonal().cwiseSqrt().cwiseInverse();
  return SmallestEigenvalue(scale.asDiagonal() * point.md * scale.asDiagonal());
}

}  // namespace

std::vector<Finding> CheckMatching(const ShapingLaw& law,
                                   const std::vector<Interval>& extent,
                                   double rounding) {
  const System& system = law.system();
  const Vector& target = law.target();
  const int n = system.info().joints();
  const int wanted = n <= 4 ? 100 : 40;
  const auto controller = law.MakeController();
  const auto evaluator = law.solution().MakeEvaluator();
  const Vector scale =
      NaturalScale(system.info(), Linearization(system, target)).position;
  ShapedPoint point(system.info());
  const auto regularity = [&](const Vector& q) {
    return evaluator->Evaluate(q, point) ? Regularity(law.answer(), point) : 0;
  };
  const double least_regularity =
      (law.answer().arrow() ? 1e-6 : 1e-3) * regularity(target);
  Terms terms(system.info());
  Random random(3);
  LargestError potential;
  LargestError kinetic;
  LargestError gradients;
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
    const bool inside =
        regularity(target + 1.05 * (q - target)) > least_regularity &&
        controller->Evaluate(q, Vector::Zero(n), rest);
    reach = inside ? std::min(0.9, reach * 1.05) : reach * 0.9;
    if (!inside) continue;
    ++samples;
    system.Evaluate(q, terms);
    const Matrix undriven = Complement(terms.input_matrix).transpose();
    const double static_force =
        rest.bracket.norm() + terms.potential_gradient.norm();
    potential.Update(Times(undriven, rest.bracket).norm(), static_force, q);

    // Scale v so that the forces of motion are as large as the static ones.
    v *= std::sqrt(static_force / v.dot(Times(terms.inertia, v)));
    const bool evaluated = controller->Evaluate(q, v, moving);
    const Vector of_motion = evaluated ? Vector(moving.bracket - rest.bracket)
                                       : Vector::Constant(n, kNaN);
    kinetic.Update(Times(undriven, of_motion).norm(),
                   of_motion.norm() + static_force, q);
    // The solver's part of Vd is a difference of terms as large as these, and
    // is zero but for rounding if V is linear.
    const double negligible =
        1e-6 * (std::abs(terms.potential) +
                terms.potential_gradient.norm() * direction.norm() +
                std::abs(rest.shaped_energy));
    // Steep places need a shorter step. A wrong gradient is wrong at every
    // step.
    double mismatch = kInfinity;
    for (double step = 2e-4; step > 1e-8 && !(mismatch < 1e-6); step /= 10) {
      mismatch = std::min(mismatch, GradientError(law, *evaluator, q, direction,
                                                  step, negligible));
    }
    gradients.Update(mismatch, 1, q);
  }
  if (samples == 0)
    (system.info().free_count() > 0 ? potential : gradients)
        .Update(kNaN, 1, target);
  const Finding slopes = gradients.Report(
      "gradients", "mismatch of the solver's gradients and values", 1e-4,
      samples, {});
  if (system.info().free_count() == 0) return {slopes};
  return {
      kinetic.ReportKinetic(law.problem(), samples, rounding),
      potential.Report("potential_matching",
                       "residual of the potential matching equation", kMatched,
                       samples, PotentialBlame(law.problem()), rounding),
      slopes};
}

// With X = inverse(M) Md g' and any annihilator g held fixed, the kinetic
// equation is X . grad(g Md g') = X' (g . grad M) X.
Finding CheckKineticEquation(const Problem& problem, const Solution& solution) {
  const int n = problem.system->info().joints();
  const auto evaluator = solution.MakeEvaluator();
  ShapedPoint point(problem.system->info());
  Terms terms(problem.system->info());
  Random random(3);
  LargestError worst;
  int samples = 0;
  for (const Vector& q : SampleConfigurations(problem.target, 40, 0.7)) {
    if (!evaluator->Evaluate(q, point)) continue;
    ++samples;
    problem.system->Evaluate(q, terms);
    const Matrix basis = Complement(terms.input_matrix);
    Vector mix(basis.cols());
    for (double& entry : mix) entry = random.Normal();
    const Vector g = Times(basis, mix).normalized();
    const Vector x = Times(InvertPositive(terms.inertia), Times(point.md, g));
    double residual = 0;
    double size = 1e-3 * x.dot(Times(terms.inertia, x));
    for (int i = 0; i < n; ++i) {
      const double of_md = x[i] * g.dot(Times(point.md_gradient[i], g));
      const double of_inertia =
          g[i] * x.dot(Times(terms.inertia_gradient[i], x));
      residual += of_md - of_inertia;
      size += std::abs(of_md) + std::abs(of_inertia);
    }
    worst.Update(std::abs(residual), size, q);
  }
  return worst.ReportKinetic(problem, samples);
}

}  // namespace kinshape
