#include "kinshape/fit/quadratic.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>

#include "kinshape/math/linear_algebra.h"

namespace kinshape::fit {

void HoldAtBounds(const Eigen::VectorXd& room, Quadratic& equations) {
  for (bool changed = true; changed;) {
    const Eigen::VectorXd step =
        -Times(InverseOfInformation(equations.hessian), equations.gradient);
    changed = false;
    // Those that the gradient itself pushes go first.
    for (const bool by_gradient : {true, false}) {
      for (int i = 0; i < room.size() && (by_gradient || !changed); ++i) {
        if (room[i] > 0 || equations.gradient[i] == 0 ||
            (by_gradient ? equations.gradient[i] < 0 : step[i] >= 0))
          continue;
        equations.hessian.row(i).setZero();
        equations.hessian.col(i).setZero();
        equations.hessian(i, i) = 1;
        equations.gradient[i] = 0;
        changed = true;
      }
    }
  }
}

Eigen::MatrixXd FunctionOf(const Eigen::MatrixXd& symmetric,
                           const std::function<double(double)>& function) {
  if (symmetric.size() == 0) return symmetric;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(symmetric);
  const Eigen::VectorXd values = solver.eigenvalues().unaryExpr(function);
  return Times(solver.eigenvectors() * values.asDiagonal(),
               solver.eigenvectors().transpose());
}

Eigen::MatrixXd SquareRoot(const Eigen::MatrixXd& symmetric) {
  return FunctionOf(
      symmetric, [](double value) { return std::sqrt(std::max(value, 0.0)); });
}

Eigen::MatrixXd InverseOfInformation(const Eigen::MatrixXd& information) {
  return FunctionOf(information,
                    [](double value) { return 1 / std::max(value, 1.0); });
}

}  // namespace kinshape::fit
