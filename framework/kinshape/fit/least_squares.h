// Eigen's Levenberg-Marquardt for a problem with too many residuals to store.
// Ceres would serve too, but would bring SuiteSparse's licences into the wheel.
#pragma once

#include <functional>

#include <Eigen/Core>

namespace kinshape::fit {

// J'J and J'r of the residuals r.
struct NormalEquations {
  Eigen::MatrixXd hessian;
  Eigen::VectorXd gradient;
};

struct LeastSquares {
  // The sum of squares. It may be infinite.
  std::function<double(const Eigen::VectorXd&)> cost;
  // It is called only at the point of the last call of `cost`.
  std::function<NormalEquations()> linearize;
  Eigen::VectorXd lower_bounds;
};

// Stops once a step gains less than `tolerance`. The unknowns should be of the
// order of one.
Eigen::VectorXd Minimize(const LeastSquares& problem,
                         const Eigen::VectorXd& start, int most_steps,
                         double tolerance);

// Returns V f(D) V' for a symmetric matrix V D V'.
Eigen::MatrixXd FunctionOf(const Eigen::MatrixXd& symmetric,
                           double (*function)(double));
Eigen::MatrixXd SquareRoot(const Eigen::MatrixXd& symmetric);
// For a matrix that is the identity plus a positive semi-definite one.
Eigen::MatrixXd InverseOfInformation(const Eigen::MatrixXd& information);

}  // namespace kinshape::fit
