// Joints whose position does not matter.
#include <gmock/gmock.h>

#include "kinshape/experiment/loop_checks.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kWoundWheel =
    "{system: {plugin: scene}, scene: ../inputs/wheel.xml, controller: "
    "{speed_only: [wheel]},"
    "initial: {q: [0.05, 100]}, simulation: {duration: 5}}";

TEST(SpeedOnly, KeepsAWoundWheelUpAndStopsIt) {
  for (const std::vector<std::string>& settings :
       std::vector<std::vector<std::string>>{
           {"controller.law=shaping"},
           {"controller.law=lqr"},
           {"controller.weights={state: [1, 0, 0.01, 1e-5], input: [0.01]}"},
           {"controller.swing_up=true", "initial.q=[pi, 100]"},
           {"controller.integral=true", "sensors.velocity=estimated",
            "sensors.position_offset=0.01", "controller.watchdog=true"}}) {
    SCOPED_TRACE(settings[0]);
    Experiment experiment = Prepare(kWoundWheel, settings);
    for (const Finding& finding : FullCheck(experiment))
      EXPECT_NE(finding.verdict, Verdict::kFail) << finding.message;
    const Recording run = Record(experiment);
    EXPECT_TRUE(run.summary.settled());
    EXPECT_LT(run["final_error"], 1e-4);
    EXPECT_LT(run.log.back().v.norm(), 0.01);
    EXPECT_GT(run.log.back().q[1], 50);

    // The wheel's angle changes nothing.
    experiment.scenario.initial_q[1] = -3;
    const Recording unwound = Record(experiment);
    for (const char* metric : {"integrated_squared_error",
                               "integrated_squared_input", "settling_time"})
      EXPECT_NEAR(unwound[metric], run[metric], 1e-6 * run[metric]) << metric;
  }
}

TEST(SpeedOnly, ShapesTheEnergyOfAnAircraftThatMayDrift) {
  const Experiment experiment = Prepare(
      "{system: {plugin: vtol}, controller: {speed_only: [x]}, initial: {q: "
      "[50, 0.5, 0.2], v: [1, 0, 0]}}");
  EXPECT_EQ(StatedPoles(experiment).size(), 5);
  const Recording run = Record(experiment);
  EXPECT_LT(run["energy_balance_error"], 1e-8);
  EXPECT_LT(run.log.back().v.norm(), 1e-6);
  EXPECT_GT(run.log.back().q[0], 45);
}

TEST(SpeedOnly, IsRefusedWithTheReason) {
  EXPECT_THAT(Refusal(kWoundWheel, {"controller.speed_only=[stick]"}),
              HasSubstr("is a free joint"));
  EXPECT_THAT(Refusal(kWoundWheel, {"controller.speed_only=[whel]"}),
              HasSubstr("did you mean 'wheel'"));
  EXPECT_THAT(Refusal(kWoundWheel, {"controller.kp=1"}),
              HasSubstr("row and column zero"));
  EXPECT_THAT(Refusal(kWoundWheel, {"controller.correction=[[0, -0.001, 0, 0]]",
                                    "initial={}"}),
              HasSubstr("depends on the position of 'wheel'"));
  EXPECT_THAT(
      Refusal("pendubot/paper.yaml", {"controller.speed_only=[shoulder]"}),
      HasSubstr("equations depend on the position"));
  EXPECT_THAT(Refusal("cartpole/stepper_swing_up.yaml",
                      {"controller.speed_only=[cart]"}),
              HasSubstr("has limits"));
}

}  // namespace
}  // namespace kinshape::testing
