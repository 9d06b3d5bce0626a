#include "kinshape/math/least_squares.h"

#include <algorithm>
#include <cmath>

#include <Eigen/SparseCholesky>

#include "kinshape/support/cancellation.h"

namespace kinshape {

// Each column of the lower triangle holds its band and then the last row.
struct NormalEquations::Sparse {
  Eigen::SparseMatrix<double> matrix;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Lower,
                        Eigen::NaturalOrdering<int>>
      solver;
};

NormalEquations::NormalEquations(int unknowns, int band)
    : sparse_(std::make_unique<Sparse>()), gradient_(unknowns) {
  const int last = unknowns - 1;
  Eigen::SparseMatrix<double>& matrix = sparse_->matrix;
  matrix.resize(unknowns, unknowns);
  for (int column = 0; column < unknowns; ++column) {
    matrix.startVec(column);
    for (int row = column; row < std::min(column + band, last); ++row)
      matrix.insertBack(row, column) = 0;
    matrix.insertBack(last, column) = 0;
  }
  matrix.finalize();
  sparse_->solver.analyzePattern(matrix);
}

NormalEquations::~NormalEquations() = default;

void NormalEquations::Clear() {
  sparse_->matrix.coeffs().setZero();
  gradient_.setZero();
}

void NormalEquations::Add(double residual, int first,
                          std::span<const double> slopes, double last_slope) {
  const int last = static_cast<int>(gradient_.size()) - 1;
  const int end = std::min(first + static_cast<int>(slopes.size()), last);
  double* values = sparse_->matrix.valuePtr();
  const int* starts = sparse_->matrix.outerIndexPtr();
  for (int column = std::max(first, 0); column < end; ++column) {
    const double slope = slopes[column - first];
    if (slope == 0) continue;
    for (int row = column; row < end; ++row)
      values[starts[column] + row - column] += slope * slopes[row - first];
    values[starts[column + 1] - 1] += slope * last_slope;
    gradient_[column] += slope * residual;
  }
  values[starts[last]] += last_slope * last_slope;
  gradient_[last] += last_slope * residual;
}

void NormalEquations::Set(const Eigen::MatrixXd& hessian,
                          const Eigen::VectorXd& gradient) {
  double* value = sparse_->matrix.valuePtr();
  for (Eigen::Index column = 0; column < hessian.cols(); ++column)
    value =
        std::copy_n(&hessian(column, column), hessian.rows() - column, value);
  gradient_ = gradient;
}

double NormalEquations::Solve(double damping, Eigen::VectorXd& step) {
  sparse_->solver.setShift(damping);
  sparse_->solver.factorize(sparse_->matrix);
  if (sparse_->solver.info() != Eigen::Success) return kNaN;
  step = sparse_->solver.solve(-gradient_);
  return step.dot(damping * step - gradient_);
}

double Minimize(LeastSquares problem, NormalEquations& equations,
                double damping) {
  constexpr double kLeastDamping = 1e-6;
  const bool has_region = std::isfinite(problem.radius);
  Eigen::VectorXd step;
  double level = problem.linearize(equations);
  for (int tried = 0; tried < problem.most_steps; ++tried) {
    ThrowIfCancelled();
    if (has_region) damping = kLeastDamping;
    double promised = equations.Solve(damping, step);
    while (promised > 0 && step.norm() > problem.radius)
      promised = equations.Solve(damping *= 1.5, step);
    if (!(promised > problem.least_share * level)) break;
    const double gain = level - problem.try_step(step);
    const double success = gain / promised;
    damping *= success > 0.6 ? 0.3 : success > 0.2 ? 1 : 4;
    damping = std::max(damping, kLeastDamping);
    if (has_region)
      problem.radius = (success > 0.6   ? 2.5
                        : success > 0.2 ? 1.25
                                        : 0.3) *
                       step.norm();
    if (!(success > 0)) continue;
    problem.accept();
    if (gain < problem.least_gain) break;
    level = problem.linearize(equations);
  }
  return damping;
}

}  // namespace kinshape
