// Velocities from positions alone.
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/design/stages/stages.h"
#include "kinshape/model/feedback.h"
#include "kinshape/runtime/c99.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

TEST(Estimator, FollowsAnAccelerationThatTheModelLacks) {
  Random random(14);
  runtime::controller_state state{};
  double time = 0;
  const auto position = [&] { return 2 * time + 1.5 * time * time; };
  while (time < 1) {
    const double before = position();
    const double seconds = random.Uniform(0.001, 0.003);
    time += seconds;
    const double moved = position() - before;
    const double predicted = -4;
    runtime::FilterMotion(1, 50, &state, seconds, &moved, &predicted);
  }
  EXPECT_NEAR(state.velocity[0], 2 + 3 * time, 1e-9);
}

TEST(Estimator, SeesNoVelocityAndDoesAsWellAsATachometer) {
  for (const char* scenario :
       {"pendubot/paper.yaml", "vtol/fast.yaml", "spidercrane/paper.yaml",
        "furuta/automatic.yaml"}) {
    const Recording run =
        Record(Prepare(scenario, {"sensors.velocity=estimated",
                                  "sensors.velocity_noise=100"}));
    EXPECT_NEAR(run["settling_time"],
                Record(Prepare(scenario))["settling_time"], 0.05)
        << scenario;
  }
}

TEST(Estimator, SlowsDownForCoarseEncodersAndPredictsTheirNoise) {
  const auto with_noise = [](double noise) {
    return Prepare("pendubot/paper.yaml",
                   {"sensors.velocity=estimated", "initial=null",
                    fmt::format("sensors.position_noise={}", noise)});
  };
  const Experiment coarse = with_noise(1e-3);
  const double bandwidth = coarse.scenario.rig.bandwidth.value();
  EXPECT_LT(bandwidth, with_noise(1e-6).scenario.rig.bandwidth.value() / 2);

  const Law& law = *coarse.laws[0];
  const double unit =
      NaturalScale(coarse.info(), {law.system(), law.target()}).input[0];
  const double predicted =
      unit * InputNoise(law, coarse.limits, 0.001, Vector::Constant(2, 1e-3),
                        bandwidth);
  EXPECT_NEAR(
      std::sqrt(Record(coarse)["integrated_squared_input"] / 20) / predicted, 1,
      0.4);
}

TEST(Estimator, TakesAnEncoderThatWrapsRound) {
  const Experiment experiment = Prepare("pendubot/dfki_rig.yaml");
  const auto plain = experiment.laws[0]->MakeController();
  const auto wrapped = experiment.laws[0]->MakeController();
  Control expected;
  Control control;
  for (int step = 0; step < 20; ++step) {
    const Vector q = Eigen::Vector2d(3.1 + 0.005 * step, 1);
    ASSERT_TRUE(plain->Evaluate(q, {}, expected));
    ASSERT_TRUE(wrapped->Evaluate(
        Eigen::Vector2d(std::remainder(q[0], 2 * std::numbers::pi), 1), {},
        control));
    EXPECT_NEAR(control.u[0], expected.u[0], 1e-8);
  }
}

}  // namespace
}  // namespace kinshape::testing
