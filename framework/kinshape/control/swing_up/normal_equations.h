#pragma once

#include <memory>
#include <span>

#include <Eigen/Core>

namespace kinshape {

// J'J and J'r of a least-squares problem in which each residual depends on up
// to `band` neighbouring unknowns and on the last unknown.
class NormalEquations {
 public:
  NormalEquations(int unknowns, int band);
  ~NormalEquations();

  void Clear();
  // `slopes` begin at the unknown `first`. Those that fall before the first
  // unknown, or on or after the last, belong to constants.
  void Add(double residual, int first, std::span<const double> slopes,
           double last_slope);

  // The Levenberg-Marquardt step, and the fall of the sum of squares that it
  // promises, which is NaN if there is no step.
  double Solve(double damping, Eigen::VectorXd& step);

 private:
  struct Sparse;

  std::unique_ptr<Sparse> sparse_;
  Eigen::VectorXd gradient_;
};

}  // namespace kinshape
