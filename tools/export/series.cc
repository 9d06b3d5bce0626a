#include "export/series.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/support/random.h"

namespace kinshape::exporting {
namespace {

Eigen::MatrixXd ValuesToCoefficients(const SeriesAxis& axis) {
  Eigen::MatrixXd basis(axis.size(), axis.size());
  for (int i = 0; i < axis.size(); ++i) basis.col(i) = axis.Basis(axis.Node(i));
  return Inverse(basis);
}

bool IsExactThrough(const Sampler& sampler, Vector offset, int axis,
                    const SeriesAxis& series) {
  SeriesAxes axes;
  for (const double center : offset) axes.push_back({.center = center});
  axes[axis] = series;
  const std::optional<Series> found = Interpolate(sampler, axes);
  if (!found) return false;
  Random random(axis);
  Eigen::VectorXd values(sampler.units.size());
  for (const double reach : {0.1, 0.3, 1.0, -1.0, 3.0, -3.0, 30.0, -30.0}) {
    offset[axis] = reach * series.half_width * random.Uniform(0.5, 1);
    if (!sampler.at(offset, values)) return false;
    const Eigen::VectorXd basis = series.Basis(offset[axis]);
    const double size =
        found->coefficients.cwiseAbs().lazyProduct(basis.cwiseAbs()).maxCoeff();
    const double error = (found->coefficients.lazyProduct(basis) -
                          values.cwiseQuotient(sampler.units))
                             .lpNorm<Eigen::Infinity>();
    if (!(error <= 2e-9 * (1 + size))) return false;
  }
  return true;
}

}  // namespace

double SeriesAxis::Node(int i) const {
  if (harmonics > 0) {
    return (i - (size() - 1) / 2.0) * 2 * std::numbers::pi /
           (2 * harmonics + 1);
  }
  if (polynomials == 1) return center;
  return center -
         half_width * std::cos(std::numbers::pi * i / (polynomials - 1));
}

Eigen::VectorXd SeriesAxis::Basis(double offset) const {
  const double place = (offset - center) / half_width;
  Eigen::VectorXd basis = Eigen::VectorXd::Ones(size());
  for (int i = 1; i < polynomials; ++i)
    basis[i] = i == 1 ? place : 2 * place * basis[i - 1] - basis[i - 2];
  for (int i = 0; i < harmonics; ++i) {
    basis[polynomials + 2 * i] = std::cos((i + 1) * offset);
    basis[polynomials + 2 * i + 1] = std::sin((i + 1) * offset);
  }
  return basis;
}

std::vector<int> TermsOf(const SeriesAxes& axes, Eigen::Index column) {
  std::vector<int> terms;
  for (const SeriesAxis& axis : axes) {
    terms.push_back(static_cast<int>(column % axis.size()));
    column /= axis.size();
  }
  return terms;
}

std::optional<Series> Interpolate(const Sampler& sampler,
                                  const SeriesAxes& axes) {
  Eigen::Index nodes = 1;
  for (const SeriesAxis& axis : axes) nodes *= axis.size();
  Eigen::MatrixXd all(sampler.units.size(), nodes);
  Eigen::VectorXd values(all.rows());
  Vector offset(std::ssize(axes));
  for (Eigen::Index node = 0; node < nodes; ++node) {
    const std::vector<int> terms = TermsOf(axes, node);
    for (int a = 0; a < offset.size(); ++a) offset[a] = axes[a].Node(terms[a]);
    if (!sampler.at(offset, values) || !values.allFinite()) return std::nullopt;
    all.col(node) = values.cwiseQuotient(sampler.units);
  }
  const Eigen::VectorXd mean_sizes = all.cwiseAbs().rowwise().mean();
  // In storage, each axis in turn is the columns of a run of matrices.
  Eigen::Index rows = all.rows();
  for (const SeriesAxis& axis : axes) {
    const Eigen::MatrixXd transform = ValuesToCoefficients(axis);
    for (Eigen::Index at = 0; at < all.size(); at += rows * axis.size()) {
      Eigen::Map<Eigen::MatrixXd> part(all.data() + at, rows, axis.size());
      part = part.lazyProduct(transform).eval();
    }
    rows *= axis.size();
  }
  return Series{all, mean_sizes};
}

std::optional<SeriesAxis> FindExactSeries(const Sampler& sampler,
                                          const Vector& units, int axis,
                                          bool slides) {
  constexpr int kMostPolynomials = 7;
  constexpr int kMostHarmonics = 4;
  Eigen::VectorXd values(sampler.units.size());
  std::vector<Vector> places;
  for (const double reach : {1e-3, 0.1, 0.5, 1.5}) {
    for (const Vector& sample :
         SampleConfigurations(Vector::Zero(units.size()), 3, reach)) {
      Vector offset = sample.cwiseProduct(units);
      offset[axis] = 0;
      if (sampler.at(offset, values)) places.push_back(offset);
    }
  }
  for (int size = 1; size <= kMostPolynomials + 2 * kMostHarmonics; ++size) {
    for (int harmonics = 0; harmonics <= (slides ? 0 : kMostHarmonics);
         ++harmonics) {
      const SeriesAxis series{size - 2 * harmonics, harmonics, 0,
                              4 * units[axis]};
      if (series.polynomials < 1 || series.polynomials > kMostPolynomials)
        continue;
      if (std::ranges::all_of(places, [&](const Vector& offset) {
            return IsExactThrough(sampler, offset, axis, series);
          }))
        return series;
    }
  }
  return std::nullopt;
}

}  // namespace kinshape::exporting
