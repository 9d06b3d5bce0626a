#include <cmath>
#include <numbers>

#include <gmock/gmock.h>

#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

// The design is made once, for the sound machine.
std::string WatchedDesk() {
  return WriteScenario(Prepare(InputFile("desk"), {"controller.watchdog=true",
                                                   "simulation.duration=6"})
                           .scenario)
      .Yaml();
}

TEST(Watchdog, NamesEachMistakeWithinTwoSeconds) {
  const std::string desk = WatchedDesk();
  for (const auto& [mistake, named] :
       std::vector<std::pair<const char*, const char*>>{
           {"actuators.gain=-1", "the motor 'volts' seems to be reversed"},
           {"sensors.position_gain=[-1, 1]",
            "the encoder of 'arm' seems to be reversed"},
           {"sensors.position_gain=[1, -1]",
            "the encoder of 'rod' seems to be reversed"},
           {"sensors.position_offset=[0, pi]", "the zero of 'rod'"},
           {"sensors.position_gain=[1, 0]",
            "the reading of 'rod' does not change"}}) {
    for (const char* start :
         {"initial.q=[0, pi]", "initial.q=[0, 0]", "initial.q=[0.3, 2]"}) {
      const Recording run = Record(Prepare(desk, {mistake, start}));
      EXPECT_EQ(run.summary.status, Status::kStopped) << mistake << start;
      EXPECT_THAT(run.summary.reason, HasSubstr(named)) << start;
      EXPECT_LT(run.summary.end_time, 2) << mistake << start;
    }
  }
  EXPECT_THAT(Record(Prepare(desk, {"actuators.gain=0"})).summary.reason,
              HasSubstr("no effect"));
}

TEST(Watchdog, GivesUpAfterFiveSwingUps) {
  const Recording run = Record(
      Prepare(WatchedDesk(), {"actuators.gain=0.5", "simulation.duration=20"}));
  EXPECT_THAT(run.summary.reason, HasSubstr("5 swing-ups in a row"));
}

TEST(Watchdog, BearsAnyStartAWeakOrStrongMotorAndPushes) {
  Experiment experiment = Prepare(WatchedDesk(), {"simulation.plant=model"});
  Scenario& scenario = experiment.scenario;
  Random random(26);
  for (int trial = 0; trial < 60; ++trial) {
    scenario.initial_q << random.Uniform(-1, 1),
        random.Uniform(-std::numbers::pi, std::numbers::pi);
    scenario.effects.gain[0] = 0.8 + 0.2 * (trial % 3);
    Vector force = Vector::Zero(2);
    // The motor stalls at 0.05 N m, and the rod's weight has at most 0.017.
    force[trial % 2] = random.Uniform(-1, 1) * (trial % 2 == 0 ? 0.06 : 0.02);
    scenario.effects.pushes = {
        {random.Uniform(0, 2), std::pow(10, random.Uniform(-2, 0)), force}};
    const Summary summary = Record(experiment).summary;
    EXPECT_EQ(summary.status, Status::kCompleted) << trial << summary.reason;
  }
}

// The readings are those of a machine that does not move at all.
TEST(Watchdog, KeepsTheInputAtZeroUntilAReset) {
  const auto controller = Prepare(WatchedDesk()).laws[0]->MakeController();
  const Vector hanging = Eigen::Vector2d(0, std::numbers::pi);
  Control control;
  const auto peak_input = [&](const Vector& q) {
    double most = 0;
    for (int step = 0; step < 1000; ++step) {
      EXPECT_TRUE(controller->Evaluate(q, {}, control));
      most = std::max(most, std::abs(control.u[0]));
    }
    return most;
  };
  EXPECT_GT(peak_input(hanging), 1);
  EXPECT_THAT(controller->fault(), HasSubstr("no effect"));
  EXPECT_EQ(peak_input(Eigen::Vector2d(0, 0.1)), 0);
  controller->Reset();
  EXPECT_EQ(controller->fault(), "");
  EXPECT_GT(peak_input(hanging), 1);
}

TEST(Watchdog, LeavesAPositionServoWhereItIsAndBrakesAStepper) {
  for (const std::string type : {"position", "acceleration"}) {
    const Experiment experiment =
        Prepare("cartpole/stepper_swing_up.yaml",
                {"actuators.drives.rate=" + type, "controller.swing_up=false",
                 "expect={}", "initial.q=[0, 0]"});
    const auto controller = experiment.laws[0]->MakeController();
    Control control;
    double last = 0;
    double speed = 0;
    for (int step = 0; step < 3000; ++step) {
      ASSERT_TRUE(
          controller->Evaluate(Eigen::Vector2d(0.1, 0.05), {}, control));
      if (controller->fault().empty()) last = control.u[0];
      speed += 0.002 * control.u[0];
    }
    EXPECT_NE(controller->fault(), "");
    EXPECT_NE(last, 0);
    EXPECT_NEAR(type == "position" ? control.u[0] - last : speed, 0, 1e-9);
  }
}

TEST(Watchdog, LetsTheControllerBeSwitchedOffAndOn) {
  Simulation simulation(Prepare(WatchedDesk()));
  simulation.SetControllerEnabled(false);
  while (simulation.sample().time < 2) ASSERT_TRUE(simulation.Step());
  simulation.SetControllerEnabled(true);
  simulation.Finish();
  EXPECT_TRUE(simulation.summary().settled());
}

TEST(Watchdog, EndsTheRunWithItsOwnStatus) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(
      "kinshape run furuta/desk_swing_up.yaml --set actuators.gain=-1 --out "
      "out; echo $?;"
      "tail -1 out/log.csv | cut -d, -f6");
  EXPECT_THAT(outcome.out, ::testing::EndsWith("\n1\n0\n"));
  EXPECT_THAT(outcome.err, HasSubstr("swap its leads"));
  EXPECT_THAT(sandbox.Read("out/summary.json"), HasSubstr(R"("stopped")"));
}

}  // namespace
}  // namespace kinshape::testing
