// Levenberg-Marquardt on banded normal equations. Eigen's own factors the whole
// Jacobian, which is too slow for a planned motion and too large for a fit.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "kinshape/sdk/types.h"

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

  // Sets them all at once. The band must cover every unknown.
  void Set(const Eigen::MatrixXd& hessian, const Eigen::VectorXd& gradient);

  const Eigen::VectorXd& gradient() const { return gradient_; }

  // The Levenberg-Marquardt step, and the fall of the sum of squares that it
  // promises, which is NaN if there is no step.
  double Solve(double damping, Eigen::VectorXd& step);

 private:
  struct Sparse;

  std::unique_ptr<Sparse> sparse_;
  Eigen::VectorXd gradient_;
};

struct LeastSquares {
  // Fills the equations at the present point, and returns its sum of squares.
  std::function<double(NormalEquations&)> linearize;
  // The sum of squares a step away from there. It may be infinite.
  std::function<double(const Eigen::VectorXd&)> try_step;
  std::function<void()> accept;  // Makes the step that was last tried.

  int most_steps = 0;  // Of those that are tried.
  // It ends once a step promises less than this share, or gains less than this.
  double least_share = 0;
  double least_gain = 0;
  // If this is finite, it bounds the first step, and the damping is always the
  // least that keeps a step within a trust region.
  double radius = kInfinity;
};

// Starts with `damping`, and returns the one that it ends with.
double Minimize(LeastSquares problem, NormalEquations& equations,
                double damping);

}  // namespace kinshape
