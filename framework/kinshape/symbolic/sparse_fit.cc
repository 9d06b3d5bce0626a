#include "kinshape/symbolic/sparse_fit.h"

#include <algorithm>

#include "kinshape/math/linear_algebra.h"

namespace kinshape::symbolic {
namespace {

// Orthogonal least squares: each step takes the column whose part outside those
// already taken explains most of the residual.
std::optional<std::vector<int>> ChooseColumns(Eigen::MatrixXd outside,
                                              Eigen::VectorXd residual,
                                              double tolerance) {
  constexpr double kDependent = 1e-7;
  constexpr std::size_t kMostSteps = 80;
  // Of two columns that serve equally, the earlier and simpler one is taken.
  constexpr double kTie = 1 + 1e-9;
  std::vector<int> chosen;
  while (!(residual.norm() <= tolerance)) {
    int best = -1;
    double gain = 0;
    for (int j = 0; j < outside.cols(); ++j) {
      const double norm = outside.col(j).norm();
      const double explained = std::abs(outside.col(j).dot(residual)) / norm;
      if (norm > kDependent && explained > kTie * gain) {
        best = j;
        gain = explained;
      }
    }
    if (best < 0 || chosen.size() == kMostSteps) return std::nullopt;
    chosen.push_back(best);
    const Eigen::VectorXd unit = outside.col(best).normalized();
    residual -= unit.dot(residual) * unit;
    for (int j = 0; j < outside.cols(); ++j)
      outside.col(j) -= unit.dot(outside.col(j)) * unit;
  }
  return chosen;
}

}  // namespace

std::optional<SparseSum> FitSparsely(const Eigen::MatrixXd& columns,
                                     const Eigen::VectorXd& values,
                                     double tolerance, int most) {
  Eigen::MatrixXd units = columns;
  for (int j = 0; j < units.cols(); ++j) units.col(j).normalize();
  std::optional<std::vector<int>> chosen =
      ChooseColumns(units, values, tolerance);
  if (!chosen) return std::nullopt;
  std::ranges::sort(*chosen);
  // A column that was taken early may have been made needless by later ones.
  std::optional<SparseSum> sum;
  while (!chosen->empty()) {
    Eigen::MatrixXd taken(units.rows(), chosen->size());
    for (int j = 0; j < taken.cols(); ++j)
      taken.col(j) = units.col((*chosen)[j]);
    const Eigen::VectorXd weights = Times(PseudoInverse(taken), values);
    if (!((Times(taken, weights) - values).norm() <= 2 * tolerance))
      return sum && std::ssize(*sum) <= most ? sum : std::nullopt;
    sum.emplace();
    for (int j = 0; const int column : *chosen)
      sum->emplace_back(column, weights[j++] / columns.col(column).norm());
    Eigen::Index weakest = 0;
    weights.cwiseAbs().minCoeff(&weakest);
    chosen->erase(chosen->begin() + weakest);
  }
  return sum.value_or(SparseSum());
}

}  // namespace kinshape::symbolic
