// Functions of the offset from the target, as products of one series an axis.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "kinshape/sdk/types.h"

namespace kinshape::exporting {

struct Sampler {
  Eigen::VectorXd units;  // The typical size of each function.
  // False where the functions have no value.
  std::function<bool(const Vector& offset, Eigen::VectorXd& values)> at;
};

// Chebyshev polynomials on an interval, then the cosine and the sine of each
// multiple of the offset.
struct SeriesAxis {
  int polynomials = 1;
  int harmonics = 0;
  double center = 0;
  double half_width = 1;
  bool bounded = false;  // Otherwise the series is exact, and holds everywhere.

  int size() const { return polynomials + 2 * harmonics; }
  double Node(int i) const;
  Eigen::VectorXd Basis(double offset) const;
};

using SeriesAxes = std::vector<SeriesAxis>;

struct Series {
  // A row for each function, in its unit. The first axis changes fastest.
  Eigen::MatrixXd coefficients;
  Eigen::VectorXd mean_sizes;  // Of each function at the nodes, in its unit.
};

// Returns nullopt if a node has no value.
std::optional<Series> Interpolate(const Sampler& sampler,
                                  const SeriesAxes& axes);

// The term of each axis in a column of coefficients.
std::vector<int> TermsOf(const SeriesAxes& axes, Eigen::Index column);

// The shortest series that is exact along `axis`, if there is one. Rigid bodies
// have one along most axes. Sampled, within `units` of the target in the
// others.
std::optional<SeriesAxis> FindExactSeries(const Sampler& sampler,
                                          const Vector& units, int axis,
                                          bool slides);

}  // namespace kinshape::exporting
