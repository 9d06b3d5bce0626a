// The numerical cores that planning and fitting share.
#include <cmath>

#include <gtest/gtest.h>

#include "kinshape/math/least_squares.h"
#include "kinshape/math/runge_kutta.h"
#include "kinshape/model/dynamics.h"
#include "kinshape/plant/plant.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

// The solution of x' = t - x from 1 is t - 1 + 2 exp(-t).
TEST(RungeKuttaStep, HasOrderFourAndADenseOutputOfOrderThree) {
  const auto errors = [](double h) {
    const auto exact = [](double t) { return t - 1 + 2 * std::exp(-t); };
    const auto rate = [&](double x, int halves) { return halves * h / 2 - x; };
    double x = 1;
    const double middle = RungeKuttaStep(rate, h, rate(x, 0), x);
    return std::pair(x - exact(h), middle - exact(h / 2));
  };
  EXPECT_NEAR(errors(0.04).first / errors(0.02).first, 32, 1);
  EXPECT_NEAR(errors(0.04).second / errors(0.02).second, 16, 1);
}

// Rosenbrock's residuals, 10 (y - x^2) and 1 - x, vanish at (1, 1).
TEST(LevenbergMarquardt, FindsRosenbrocksMinimumWithAndWithoutATrustRegion) {
  for (const double radius : {kInfinity, 0.1}) {
    Eigen::Vector2d at(-1.2, 1);
    Eigen::Vector2d tried;
    std::vector<double> lengths;
    const auto residuals = [](const Eigen::Vector2d& x) {
      return Eigen::Vector2d(10 * (x[1] - x[0] * x[0]), 1 - x[0]);
    };
    const auto linearize = [&](NormalEquations& equations) {
      const Eigen::Matrix2d slopes{{-20 * at[0], 10}, {-1, 0}};
      equations.Set(slopes.transpose() * slopes,
                    slopes.transpose() * residuals(at));
      return residuals(at).squaredNorm();
    };
    const auto try_step = [&](const Eigen::VectorXd& step) {
      lengths.push_back(step.norm());
      return residuals(tried = at + step).squaredNorm();
    };
    const auto accept = [&] {
      EXPECT_LT(residuals(tried).norm(), residuals(at).norm());
      at = tried;
    };
    NormalEquations equations(2, 2);
    Minimize({linearize, try_step, accept, 60, 0, 0, radius}, equations, 1);
    EXPECT_LT((at - Eigen::Vector2d(1, 1)).norm(), 1e-8) << radius;
    EXPECT_LE(lengths.at(0), radius);
  }
}

TEST(ForwardDynamics, AgreesWithMujocoAtRandomStates) {
  const Experiment experiment = Prepare(
      "{system: {plugin: scene, joints: {shoulder: {damping: 0.3}}}, scene: "
      "../../scenes/acrobot/acrobot.xml, controller: {law: lqr}}");
  const System& system = *experiment.model.system;
  const auto mujoco = MakeMujocoPlant(*experiment.model.scene, 0.001, {false});
  Dynamics dynamics(system);
  Random random(6);
  const auto draw = [&](int size) -> Vector {
    return Vector::NullaryExpr(size, [&] { return random.Uniform(-3, 3); });
  };
  for (int state = 0; state < 20; ++state) {
    const Vector q = draw(2);
    const Vector v = draw(2);
    const Vector u = draw(1);
    const Vector force = draw(2);
    Vector wanted(2);
    mujoco->Accelerate(q, v, u, force, wanted);
    EXPECT_TRUE(
        dynamics.At(q).Acceleration(v, u, force).isApprox(wanted, 1e-10));
    ForwardDynamics<2, 1> fixed(dynamics.terms(), View<2>(v), View<1>(u),
                                Damping(system.info()));
    fixed.force += View<2>(force);
    EXPECT_TRUE(
        Eigen::Vector2d(fixed.acceleration().data()).isApprox(wanted, 1e-10));
  }
}

}  // namespace
}  // namespace kinshape::testing
