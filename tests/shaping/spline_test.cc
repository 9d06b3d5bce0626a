// The spline and the least squares under a swing-up's plan.

#include <vector>

#include <gtest/gtest.h>

#include "kinshape/math/least_squares.h"
#include "kinshape/planning/plan.h"
#include "kinshape/support/random.h"

namespace kinshape::testing {
namespace {

TEST(Motion, RestsAtBothEndsAndHasItsOwnDerivatives) {
  Random random(1);
  Motion motion{2, Eigen::MatrixXd(2, 14)};
  for (double& entry : motion.points.reshaped()) entry = random.Normal();
  for (const double time : {-1.0, 0.0, 2.0, 3.0}) {
    const MotionPoint point = motion.At(time);
    EXPECT_LT((point.q - (time > 1 ? motion.end() : motion.start())).norm(),
              1e-14);
    EXPECT_LT(point.v.norm() + point.a.norm(), 1e-11);
  }
  constexpr double kNudge = 1e-6;
  // Every third time is a knot.
  for (int i = 0; i <= 3 * motion.segments(); ++i) {
    const double time = i * motion.step() / 3;
    const MotionPoint before = motion.At(time - kNudge);
    const MotionPoint after = motion.At(time + kNudge);
    EXPECT_LT(((after.q - before.q) / (2 * kNudge) - motion.At(time).v).norm(),
              1e-7);
    EXPECT_LT(((after.v - before.v) / (2 * kNudge) - motion.At(time).a).norm(),
              1e-6);
  }
}

TEST(Motion, FollowsACubicExactlyAwayFromItsEnds) {
  const auto cubic = [](double t) {
    return MotionPoint{Vector::Constant(1, t * t * t - t),
                       Vector::Constant(1, 3 * t * t - 1),
                       Vector::Constant(1, 6 * t)};
  };
  const Motion motion = Motion::Along(cubic, cubic(0).q, cubic(2).q, 2, 40);
  for (const double time : {0.51, 1.0, 1.437}) {
    EXPECT_NEAR(motion.At(time).q[0], cubic(time).q[0], 1e-13);
    EXPECT_NEAR(motion.At(time).a[0], cubic(time).a[0], 1e-10);
  }
}

TEST(NormalEquations, GiveTheStepOfTheDenseProblem) {
  constexpr int kUnknowns = 17;
  constexpr int kBand = 4;
  constexpr int kRows = 60;
  constexpr double kDamping = 0.3;
  Random random(2);
  NormalEquations equations(kUnknowns, kBand);
  equations.Clear();
  Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(kRows, kUnknowns);
  Eigen::VectorXd residuals(kRows);
  for (int row = 0; row < kRows; ++row) {
    const int first = row % 20 - 3;  // Over both edges.
    std::vector<double> band(kBand);
    for (int i = 0; i < kBand; ++i) {
      band[i] = random.Normal();
      if (first + i >= 0 && first + i < kUnknowns - 1)
        slopes(row, first + i) = band[i];
    }
    slopes(row, kUnknowns - 1) = random.Normal();
    residuals[row] = random.Normal();
    equations.Add(residuals[row], first, band, slopes(row, kUnknowns - 1));
  }
  Eigen::VectorXd step;
  const double promised = equations.Solve(kDamping, step);
  const Eigen::VectorXd after = residuals + slopes.lazyProduct(step);
  EXPECT_LT((slopes.transpose().lazyProduct(after) + kDamping * step).norm(),
            1e-12);
  EXPECT_NEAR(promised, residuals.squaredNorm() - after.squaredNorm(), 1e-12);
}

}  // namespace
}  // namespace kinshape::testing
