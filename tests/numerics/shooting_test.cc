// Multiple shooting, on the exact motion of a mass on a spring.
#include "kinshape/fit/shooting.h"

#include <cmath>

#include <gtest/gtest.h>

#include "numerics/machines.h"

namespace kinshape::testing {
namespace {

// The rig has a mass of 2 and a spring of 8, and is pushed with 4. The model
// guesses 1.6 and 9.
class MultipleShooting : public ::testing::Test {
 protected:
  static double Position(double t) { return 0.5 + 0.3 * std::cos(2 * t); }

  static fit::RigLog Log() {
    constexpr int kRows = 600;
    fit::RigLog log;
    for (int row = 0; row < kRows; ++row) log.time.push_back(0.01 * row);
    log.q =
        Eigen::RowVectorXd::Map(log.time.data(), kRows).unaryExpr(&Position);
    log.u = Eigen::MatrixXd::Constant(1, kRows, 4);
    log.spans = {{0, kRows}};
    log.period = 0.01;
    log.noise = Vector::Zero(1);
    return log;
  }

  const fit::Unknowns& unknowns() const { return unknowns_; }
  // The unknowns with the mass and the spring at these values.
  Eigen::VectorXd At(double mass, double spring) const {
    Eigen::VectorXd x = Eigen::VectorXd::Zero(unknowns_.size());
    x.head<2>() << unknowns_.list()[0].XAt(mass),
        unknowns_.list()[1].XAt(spring);
    return x;
  }
  fit::Shooting Shoot(fit::Starts starts, const Eigen::VectorXd& x) const {
    return {unknowns_, fit::Cut(fit::Divide(logs_[0], 0.75), experiment_),
            starts, x, 1};
  }

 private:
  Experiment experiment_ = Loaded(
      OneJoint("k * a^2 / 2"),
      {"constants={m: 1.6, k: 9}", "system.inertia=m", "fit.only=[m, k]"});
  std::vector<fit::RigLog> logs_{Log()};
  fit::Unknowns unknowns_{experiment_, ShippedPlugins(),
                          fit::Settings(experiment_), logs_};
};

TEST_F(MultipleShooting, PredictsTheTrueMotionFromStatesThatItFits) {
  const fit::Shooting shooting = Shoot(fit::Starts::kFitted, At(2, 8));
  for (const fit::Stretch& stretch : shooting.stretches()) {
    EXPECT_NEAR(stretch.state[1], -0.6 * std::sin(2 * stretch.time[0]), 1e-7);
    EXPECT_NEAR(shooting.Prediction(stretch).rightCols<1>()(0),
                Position(stretch.time.back()), 1e-7);
  }
}

TEST_F(MultipleShooting, FindsTheMassAndTheSpring) {
  fit::Shooting shooting = Shoot(fit::Starts::kFitted, At(1.6, 9));
  for (int pass = 0; pass < 3; ++pass) {
    shooting.Solve({0, 1}, 10);
    shooting.Reweigh();
  }
  EXPECT_NEAR(unknowns().list()[0].ValueAt(shooting.x()[0]), 2, 1e-4);
  EXPECT_NEAR(unknowns().list()[1].ValueAt(shooting.x()[1]), 8, 4e-4);
}

TEST_F(MultipleShooting, HasTheGradientOfItsRobustCost) {
  for (const fit::Starts starts :
       {fit::Starts::kMeasured, fit::Starts::kFitted}) {
    Eigen::VectorXd x = At(1.8, 8.5);
    fit::Shooting shooting = Shoot(starts, x);
    Eigen::VectorXd written = 2 * x.head(2);
    for (const fit::Quadratic& group : shooting.Linearize({0, 1}))
      written += 2 * group.gradient;
    const auto cost = [&](const Eigen::VectorXd& two) {
      x.head(2) = two;
      shooting.MoveTo(x);
      return Eigen::VectorXd::Constant(1, shooting.cost());
    };
    ExpectSameRows(written.transpose(), Differences(cost, x.head(2), 1e-4),
                   1e-4);
  }
}

}  // namespace
}  // namespace kinshape::testing
