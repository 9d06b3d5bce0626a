#pragma once

#include <optional>
#include <utility>
#include <vector>

#include <Eigen/Core>

namespace kinshape::symbolic {

// Each pair is the index of a column and its coefficient.
using SparseSum = std::vector<std::pair<int, double>>;

// Writes `values` as a sum of few columns, with a residual whose norm is under
// `tolerance`. Returns nullopt if it finds none with at most `most` columns.
std::optional<SparseSum> FitSparsely(const Eigen::MatrixXd& columns,
                                     const Eigen::VectorXd& values,
                                     double tolerance, int most);

}  // namespace kinshape::symbolic
