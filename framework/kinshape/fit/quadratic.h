// The quadratic that a sum of squares is near its minimum.
#pragma once

#include <functional>

#include <Eigen/Core>

namespace kinshape::fit {

// J'J and J'r of the residuals r.
struct Quadratic {
  Eigen::MatrixXd hessian;
  Eigen::VectorXd gradient;
};

// Takes out the unknowns that have no `room` to their lower bounds, and that a
// step would push through them.
void HoldAtBounds(const Eigen::VectorXd& room, Quadratic& equations);

// Returns V f(D) V' for a symmetric matrix V D V'.
Eigen::MatrixXd FunctionOf(const Eigen::MatrixXd& symmetric,
                           const std::function<double(double)>& function);
Eigen::MatrixXd SquareRoot(const Eigen::MatrixXd& symmetric);
// For a matrix that is the identity plus a positive semi-definite one.
Eigen::MatrixXd InverseOfInformation(const Eigen::MatrixXd& information);

}  // namespace kinshape::fit
