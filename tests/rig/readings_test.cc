// Readings as real sensors give them: wrapped, and now and then wild.
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/model/turns.h"
#include "kinshape/runtime/c99.h"
#include "kinshape/support/random.h"
#include "testing/swing_ups.h"

namespace kinshape::testing {
namespace {

using Settings = std::vector<std::string>;

// A run of 3 s with a row for each step of the controller.
Settings EveryStep(Settings settings) {
  settings.emplace_back(
      "simulation={duration: 3, control_period: 0.002, log_period: 0.002}");
  return settings;
}

// The seam is so near the target that the readings cross it.
TEST(Wrapping, LeavesARunAsItIsUnderAnyLawOnceItIsDeclared) {
  Random random(24);
  for (const auto& [scenario, settings] :
       std::vector<std::pair<std::string, Settings>>{
           {"pendubot/paper.yaml", {}},
           {"published/ball_beam.yaml", {}},
           {"furuta/automatic.yaml", {}},
           {"furuta/automatic.yaml",
            {"controller.law=lqr", "initial.q=[-0.5, 0.1]"}},
           {"furuta/automatic.yaml",
            {"controller.integral=true", "sensors.velocity=estimated",
             "controller.schedule=[{time: 1.5, target: [-0.2, 0]}]"}},
           {"furuta/swing_up.yaml", {"initial.q=[-1, 2]"}}}) {
    const std::string filled = Planned(scenario, EveryStep(settings));
    const Recording plain = Record(Prepare(filled));
    for (const double seam : {0.0, random.Uniform(-0.02, 0.02) - kFullTurn,
                              random.Uniform(-7, 7)}) {
      const Recording wrapped =
          Record(Prepare(filled, {fmt::format("sensors.wrap={}", seam)}));
      ASSERT_EQ(wrapped.log.size(), plain.log.size())
          << scenario << " " << seam;
      EXPECT_LT((wrapped.log.back().q - plain.log.back().q).norm(), 1e-8)
          << scenario << " " << seam;
      EXPECT_EQ(wrapped.log.back().target, plain.log.back().target);
    }
  }
}

TEST(Wrapping, TakesAnArmTheShortWayAndLogsThatTarget) {
  const Recording run = Record(Prepare(
      "furuta/automatic.yaml", {"sensors.wrap=[0, null]", "initial.q=[6, 0]"}));
  EXPECT_EQ(run.log.back().target[0], kFullTurn);
  EXPECT_NEAR(run.log.back().q[0], kFullTurn, 1e-4);
}

TEST(Wrapping, CommandsAPositionServoOnTheTurnThatItReads) {
  const std::string filled =
      Planned("furuta/automatic.yaml",
              EveryStep({"sensors.wrap=0", "controller.law=lqr",
                         "actuators.drives.arm={type: position}",
                         "initial.q=[0.1, 0]", "expect={}"}));
  for (const double start : {kFullTurn - 0.08, -0.08}) {
    const Experiment experiment =
        Prepare(filled, {fmt::format("initial.q=[{}, 0.02]", start)});
    const Recording run = Record(experiment);
    EXPECT_NEAR(run.log[0].u[0], start, 0.01);
    EXPECT_EQ(run.log.back().target[0], runtime::NearestTurns(start));
    EXPECT_LT(run["final_error"], 0.01);

    // A real encoder reads just under a turn from both starts, and then crosses
    // its seam.
    const auto controller = experiment.laws[0]->MakeController();
    Control control;
    for (const Sample& sample : run.log) {
      const Vector reading = sample.q.unaryExpr([](double angle) {
        return angle - kFullTurn * std::floor(angle / kFullTurn);
      });
      ASSERT_TRUE(controller->Evaluate(reading, sample.v, control));
      ASSERT_NEAR(control.u[0], sample.u[0] + (start < 0 ? kFullTurn : 0),
                  1e-6);
    }
  }
}

// These controllers are told nothing of the encoders.
TEST(Wrapping, NeedsNoSettingForPendulumsShortRangesOrAControllerWithAMemory) {
  for (const auto& [scenario, settings] :
       std::vector<std::pair<std::string, Settings>>{
           {"pendubot/paper.yaml", {}},
           {"pendubot/dfki_rig.yaml", {}},
           {"furuta/swing_up.yaml", {}},
           {"furuta/automatic.yaml", {"sensors.velocity=estimated"}},
           {"{system: {plugin: scene}, scene: ../inputs/short_arm.xml, "
            "initial: {q: [-0.2, 0.05]}}",
            {}}}) {
    const Experiment experiment = Prepare(scenario, EveryStep(settings));
    const auto plain = experiment.laws[0]->MakeController();
    const auto wrapped = experiment.laws[0]->MakeController();
    int crossings = 0;
    Control expected;
    Control control;
    for (const Sample& sample : Record(experiment).log) {
      const Vector turns = (sample.q / kFullTurn).array().floor();
      crossings += turns.isZero(0) ? 0 : 1;
      ASSERT_TRUE(plain->Evaluate(sample.q, sample.v, expected));
      ASSERT_TRUE(
          wrapped->Evaluate(sample.q - kFullTurn * turns, sample.v, control))
          << scenario;
      ASSERT_NEAR(control.u[0], expected.u[0], 1e-7)
          << scenario << " at " << sample.time;
    }
    EXPECT_GT(crossings, 10) << scenario;
  }
}

TEST(Wrapping, IsRefusedWithTheFix) {
  for (const auto& [setting, fix] :
       {std::pair{"sensors.wrap=[0, 0]", "'cart' is a slide"},
        {"sensors.wrap=true", "such as 0 or -pi"},
        {"sensors.wrap=[0]", "needs 2"}})
    EXPECT_THAT(Refusal("cartpole/automatic.yaml", {setting}),
                ::testing::HasSubstr(fix));
}

// One entry of (q, v) is wrong once, while the machine stands at its target.
TEST(WildReading, LeavesNoTraceInTheObserversOrTheSwingUp) {
  for (const char* velocity :
       {"sensors.velocity=measured", "sensors.velocity=estimated"}) {
    const Experiment experiment =
        Prepare(kDfkiSwingUp, {"controller.integral=true", velocity});
    const Vector zero = Vector::Zero(2);
    for (int entry = 0; entry < 4; ++entry) {
      for (const double wild : {2.5e2, -3e4, 9e7, -1e12, 1e155, 1.7e308}) {
        const auto controller = experiment.laws[0]->MakeController();
        Control control;
        Eigen::Vector4d state = Eigen::Vector4d::Zero();
        state[entry] = wild;
        for (int step = 0; step < 5; ++step)
          ASSERT_TRUE(controller->Evaluate(zero, zero, control));
        if (controller->Evaluate(state.head(2), state.tail(2), control)) {
          EXPECT_LE(std::abs(control.u[0]), 6);
        }
        for (int step = 0; step < 500; ++step)
          ASSERT_TRUE(controller->Evaluate(zero, zero, control))
              << entry << " " << wild;
        EXPECT_EQ(controller->mode(), Mode::kHolding) << entry << " " << wild;
        EXPECT_LT(std::abs(controller->state()->force[0]), 0.2)
            << entry << " " << wild;
        EXPECT_LT(std::abs(controller->state()->velocity[0]), 0.2)
            << entry << " " << wild;
      }
    }
  }
}

}  // namespace
}  // namespace kinshape::testing
