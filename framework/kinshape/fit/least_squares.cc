#include "kinshape/fit/least_squares.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>
#include <unsupported/Eigen/LevenbergMarquardt>

#include "kinshape/shaping/linear_algebra.h"

namespace kinshape::fit {
namespace {

// Takes out of the equations the unknowns that a step would push through their
// bounds, on which they stand.
void HoldAtBounds(const Eigen::VectorXd& room, NormalEquations& equations) {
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

// A rotation of the residuals changes nothing for the solver. So they are given
// as their norm and zeros, with a Jacobian that has the true J'J and J'r.
class Compressed : public Eigen::DenseFunctor<double> {
 public:
  Compressed(const LeastSquares& problem, const Eigen::VectorXd& start)
      : DenseFunctor(static_cast<int>(start.size()),
                     static_cast<int>(start.size()) + 1),
        problem_(problem),
        start_(start) {}

  Eigen::VectorXd PointAt(const Eigen::VectorXd& move) const {
    return (start_ + move).cwiseMax(problem_.lower_bounds);
  }

  int operator()(const Eigen::VectorXd& move, Eigen::VectorXd& residuals) {
    // The one added keeps the Jacobian's square root real.
    norm_ = std::sqrt(1 + std::min(1e100, problem_.cost(PointAt(move))));
    residuals = norm_ * Eigen::VectorXd::Unit(values(), inputs());
    return 0;
  }

  // NOLINTNEXTLINE(readability-identifier-naming)
  int df(const Eigen::VectorXd& move, Eigen::MatrixXd& jacobian) const {
    NormalEquations equations = problem_.linearize();
    HoldAtBounds((PointAt(move) - problem_.lower_bounds).array() - 1e-12,
                 equations);
    const Eigen::MatrixXd last = equations.gradient.transpose() / norm_;
    jacobian.resize(values(), inputs());
    jacobian << SquareRoot(equations.hessian - Times(last.transpose(), last)),
        last;
    return 0;
  }

 private:
  const LeastSquares& problem_;
  const Eigen::VectorXd& start_;
  double norm_ = 0;
};

}  // namespace

Eigen::VectorXd Minimize(const LeastSquares& problem,
                         const Eigen::VectorXd& start, int most_steps,
                         double tolerance) {
  if (start.size() == 0) return start;
  Compressed functor(problem, start);
  Eigen::LevenbergMarquardt<Compressed> solver(functor);
  solver.setExternalScaling(true);
  solver.diag().setOnes(start.size());
  solver.setFactor(2);  // The length of the first step, at most.
  solver.setMaxfev(3 * most_steps + 10);
  Eigen::VectorXd move = Eigen::VectorXd::Zero(start.size());
  solver.minimizeInit(move);
  for (int step = 0; step < most_steps; ++step) {
    const double before = solver.fnorm() * solver.fnorm();
    const bool running =
        solver.minimizeOneStep(move) == Eigen::LevenbergMarquardtSpace::Running;
    move = functor.PointAt(move) - start;
    if (!running || before - solver.fnorm() * solver.fnorm() < tolerance) break;
  }
  return functor.PointAt(move);
}

Eigen::MatrixXd FunctionOf(const Eigen::MatrixXd& symmetric,
                           double (*function)(double)) {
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
