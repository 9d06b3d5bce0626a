#include "kinshape/symbolic/closed_form.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/support/names.h"
#include "kinshape/symbolic/sparse_fit.h"

namespace kinshape::symbolic {
namespace {

constexpr int kPlaces = 120;
constexpr int kNumeratorDegree = 5;
constexpr int kDenominatorDegree = 4;
// With more terms than this, a form is no longer short, and may be no more than
// an approximation.
constexpr int kShortForm = 9;

Term Combined(const std::vector<double>& weights,
              const std::vector<Term>& parts) {
  Term sum = parts[0].Number(0);
  for (std::size_t i = 0; i < parts.size(); ++i)
    sum = sum + weights[i] * parts[i];
  return sum;
}

// Each real root of a monic polynomial, with its multiplicity. Rounding spreads
// a multiple root into a cluster, but keeps the cluster's mean.
std::vector<std::pair<double, int>> RealRoots(
    const std::vector<double>& coefficients) {
  constexpr double kCluster = 3e-3;
  const Eigen::Index degree = std::ssize(coefficients);
  if (degree == 0) return {};
  Eigen::MatrixXd companion = Eigen::MatrixXd::Zero(degree, degree);
  for (int i = 0; i < degree; ++i) {
    companion(i, degree - 1) = -coefficients[i];
    if (i > 0) companion(i, i - 1) = 1;
  }
  std::vector<std::pair<double, int>> roots;
  for (const std::complex<double> root : Eigenvalues(companion)) {
    if (std::abs(root.imag()) > kCluster) continue;
    const auto near = std::ranges::find_if(roots, [&](const auto& other) {
      return std::abs(other.first - root.real()) < 2 * kCluster;
    });
    auto& [mean, count] = near != roots.end() ? *near : roots.emplace_back();
    mean += (root.real() - mean) / ++count;
  }
  for (auto& [root, count] : roots) {
    if (std::abs(root) < 1e-11) root = 0;
  }
  return roots;
}

}  // namespace

ClosedForms::ClosedForms(Term t, bool hinge, double origin)
    : t_(t),
      origin_(origin),
      c_(hinge ? Cos(t) : t),
      s_(hinge ? Sin(t) : t.Number(0)) {
  for (int degree = 0; degree <= kNumeratorDegree; ++degree) {
    polynomials_.push_back(Power(c_, degree));
    if (hinge && degree > 0) polynomials_.push_back(s_ * Power(c_, degree - 1));
  }
  // The golden ratio keeps the places off simple angles, where poles lie.
  for (int i = 1; i <= kPlaces; ++i) {
    const double share = std::fmod(i * std::numbers::phi, 1.0);
    places_.emplace_back(Vector::Constant(
        t.node().left + 1, origin + std::numbers::pi * (2 * share - 1)));
  }
}

Term ClosedForms::AtOrigin(Term term) const {
  return Substitute(term, {{t_, t_.Number(origin_)}});
}

std::optional<std::vector<double>> ClosedForms::Fit(
    Term term, const std::vector<Term>& parts, int most) const {
  constexpr double kRounding = 2e-13;
  std::vector<Estimate> values;
  std::vector<double> sizes;
  for (const Vector& place : places_) {
    values.push_back(ValueAt(term, place));
    if (std::isfinite(values.back().size)) sizes.push_back(values.back().size);
  }
  if (sizes.size() < kPlaces / 5) return std::nullopt;
  std::ranges::sort(sizes);
  // Each row is divided by the size of its rounding error.
  Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(kPlaces, std::ssize(parts));
  Eigen::VectorXd wanted = Eigen::VectorXd::Zero(kPlaces);
  for (int row = 0; row < kPlaces; ++row) {
    const double size = values[row].size + sizes[sizes.size() / 2];
    if (!std::isfinite(size) || size == 0) continue;
    wanted[row] = values[row].value / size;
    for (int j = 0; j < columns.cols(); ++j)
      columns(row, j) = ValueAt(parts[j], places_[row]).value / size;
  }
  for (int j = 0; j < columns.cols(); ++j) {
    if (!columns.col(j).allFinite()) columns.col(j).setZero();
  }
  const std::optional<SparseSum> sum = FitSparsely(
      columns, wanted, kRounding * std::sqrt(static_cast<double>(sizes.size())),
      most);
  if (!sum) return std::nullopt;
  std::vector<double> weights(parts.size());
  for (const auto& [j, weight] : *sum) {
    const bool whole = std::abs(std::round(weight) / weight - 1) < kRounding;
    weights[j] = whole ? std::round(weight) : weight;
  }
  return weights;
}

// f D = N is linear in the coefficients of N and of the monic D.
std::optional<ClosedForms::Ratio> ClosedForms::FitRatio(Term term) const {
  std::vector<Term> parts = polynomials_;
  for (int degree = 0; degree <= kDenominatorDegree; ++degree) {
    const Term leading = Power(c_, degree);
    if (const auto weights = Fit(term * leading, parts, kShortForm)) {
      const std::vector<double> lower(weights->end() - degree, weights->end());
      Term denominator = leading;
      for (int i = degree; i-- > 0;)
        denominator = denominator + lower[i] * Power(c_, i);
      const Term ratio = Combined(*weights, polynomials_) / denominator;
      // An approximation can have a small residual beside a small D.
      if (Fit(term, {ratio}, 1)) return Ratio{ratio, lower};
    }
    parts.push_back(-(term * leading));
  }
  return std::nullopt;
}

std::optional<Term> ClosedForms::Rational(Term term) const {
  const std::optional<Ratio> ratio = FitRatio(term);
  return ratio ? std::optional(ratio->value) : std::nullopt;
}

// The integrals of the partial fractions of a ratio with this denominator.
std::vector<Term> ClosedForms::PartialFractions(
    const std::vector<double>& denominator) const {
  std::vector<Term> parts = polynomials_;
  parts.push_back(t_);
  for (const auto& [root, multiplicity] : RealRoots(denominator)) {
    const Term factor = c_ - root;
    parts.push_back(Log(factor / AtOrigin(factor)));
    for (int power = 1; power <= multiplicity; ++power) {
      parts.push_back(1 / Power(factor, power));
      parts.push_back(s_ / Power(factor, power));
    }
    // These two integrate 1 / (cos t - root), and are continuous between poles.
    const double gap = std::sqrt(std::abs(1 - root * root));
    const double ratio = root - std::copysign(gap, root);
    parts.push_back(std::abs(root) < 1
                        ? Apply(Op::kAtanh, gap * s_ / (1 - root * c_))
                        : Apply(Op::kAtan, ratio * s_ / (1 - ratio * c_)));
  }
  return parts;
}

std::optional<Term> ClosedForms::Integral(
    Term weight, Term term, const std::vector<Term>& known) const {
  constexpr int kShortGuess = 3;
  const auto as_sum_of = [&](const std::vector<Term>& parts,
                             int most) -> std::optional<Term> {
    const auto weights = Fit(
        weight * term,
        Mapped(parts, [&](Term part) { return Derivative(part, t_); }), most);
    if (!weights) return std::nullopt;
    const Term sum = Combined(*weights, parts);
    return sum - AtOrigin(sum);
  };
  if (const std::optional<Ratio> ratio = FitRatio(weight * term))
    return as_sum_of(PartialFractions(ratio->denominator), kShortForm);
  std::vector<Term> guesses =
      Mapped(polynomials_, [&](Term part) { return weight * part; });
  if (const std::optional<Term> found = as_sum_of(guesses, kShortGuess))
    return found;
  return as_sum_of(
      Mapped(known, [&](Term part) { return Log(part / AtOrigin(part)); }),
      kShortGuess);
}

}  // namespace kinshape::symbolic
