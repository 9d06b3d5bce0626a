// What happens at power-on, at a fall, and before an end stop.
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/runtime/runtime_law.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

TEST(Zeroing, SwingsUpWhateverTheEncodersReadAtFirst) {
  // The rod still swings by 0.005 rad.
  const Recording run = Record(PreparePlain(
      InputFile("desk"),
      {"controller.zeroing=true", "sensors.position_offset=[0.7, -pi]",
       "initial.q=[0, pi + 0.005]", "simulation.duration=5"}));
  EXPECT_TRUE(run.summary.settled()) << run.summary.reason;
  EXPECT_LT(run["final_error"], 0.03);
  EXPECT_THAT(Join(run.summary.warnings),
              ::testing::Not(HasSubstr("unstable")));
  for (const Sample& sample : run.log) {
    ASSERT_TRUE(sample.time > 0.6 || sample.u[0] == 0) << sample.time;
  }
}

TEST(Zeroing, WaitsWhileThePendulumSwings) {
  const Recording run = Record(PreparePlain(
      InputFile("desk"), {"controller.zeroing=true", "initial.q=[0, pi + 0.1]",
                          "simulation.duration=3"}));
  EXPECT_EQ(run["peak_input"], 0);
  EXPECT_THAT(Join(run.summary.warnings), HasSubstr("never started"));
}

TEST(StartUp, IsRefusedWhereItHasNoMeaning) {
  EXPECT_THAT(Refusal("vtol/paper.yaml", {"controller.zeroing=true"}),
              HasSubstr("hangs still"));
  EXPECT_THAT(
      Refusal("two_wheeler/automatic.yaml", {"controller.zeroing=true"}),
      HasSubstr("controller.standby"));
  for (const char* setting : {"controller.standby=true", "sensors.imu=true"})
    EXPECT_THAT(Refusal("pendubot/paper.yaml", {setting}),
                HasSubstr("two wheels"));
}

// The robot sways and speeds up, and the readings are the closed forms of that
// motion.
TEST(LeanFilter, FindsTheBiasAndIsNotMisledByAcceleration) {
  constexpr double kPeriod = 0.002;
  for (int seed = 0; seed < 10; ++seed) {
    Random random(seed);
    const runtime::ImuParameters filter{1, random.Uniform(0.02, 0.2),
                                        random.Uniform(0, 0.3)};
    const double bias = random.Uniform(-0.2, 0.2);
    const double rate = random.Uniform(2, 8);
    const double push = random.Uniform(-2, 2);
    runtime::controller_state state{};
    double error = 0;
    for (int step = 0; step < 8000; ++step) {
      const double t = step * kPeriod;
      const double lean = 0.3 * std::sin(rate * t);
      const double turning = 0.3 * rate * std::cos(rate * t);
      const std::array imu{turning + bias,
                           push * std::cos(lean) - 9.81 * std::sin(lean) -
                               filter.height * rate * rate * lean,
                           push * std::sin(lean) + 9.81 * std::cos(lean) -
                               filter.height * turning * turning};
      const double found =
          runtime::EstimateLean(&filter, &state, kPeriod, imu.data(),
                                push * t * t / 2 - filter.radius * lean);
      if (t > 13) error = std::max(error, std::abs(found - lean));
    }
    EXPECT_LT(error, 0.002) << seed;
    EXPECT_NEAR(state.gyro_bias, bias, 0.001) << seed;
  }
}

std::vector<std::string> RobotWith(std::vector<std::string> settings) {
  const std::string drive =
      "{type: dc, resistance: 6, torque_constant: 0.1, max_voltage: 9}";
  settings.insert(
      settings.begin(),
      {fmt::format("actuators.drives={{left: {0}, right: {0}}}", drive),
       "controller.schedule=[]", "controller.watchdog=true",
       "controller.standby=true", "expect={}", "initial.q=[0, 0, 0.1]",
       "simulation={duration: 12, control_period: 0.005}"});
  return settings;
}

TEST(SimulatedImu, BalancesAnotherPlantThoughTheGyroscopeHasABias) {
  const Recording run = Record(
      PreparePlain("two_wheeler/automatic.yaml",
                   RobotWith({"sensors.imu={height: 0.05, gyro_bias: 0.05}",
                              "plant.bodies.frame.mass=1"})));
  EXPECT_EQ(run.summary.status, Status::kCompleted) << run.summary.reason;
  // Until the bias is learnt the lean is misread, and so the robot is off its
  // place.
  EXPECT_GT(std::abs(run.log[200].q[0]), 0.01);
  EXPECT_LT(run["final_error"], 0.002);
}

TEST(Standby, ComesWithTheWatchdogAndServesTheScenariosStart) {
  const Experiment experiment =
      PreparePlain("two_wheeler/automatic.yaml", {"controller.watchdog=true"});
  EXPECT_TRUE(experiment.scenario.rig.stands_by());
  EXPECT_TRUE(Record(experiment).summary.settled());
}

TEST(Standby, EndsARunInWhichTheRobotFalls) {
  const Recording run = Record(PreparePlain(
      "two_wheeler/automatic.yaml",
      RobotWith({"pushes=[{time: 3, duration: 0.2, force: [0, 0, 1.5]}]"})));
  EXPECT_EQ(run.summary.status, Status::kStopped);
  EXPECT_THAT(run.summary.reason, HasSubstr("had fallen"));
}

TEST(Standby, NamesTheMistakeThatFellsTheRobotAtOnce) {
  EXPECT_THAT(Record(PreparePlain("two_wheeler/automatic.yaml",
                                  RobotWith({"actuators.gain=[-1, 1]"})))
                  .summary.reason,
              HasSubstr("the motor 'left' seems to be reversed"));
}

TEST(Braking, KeepsAKnockedCartOffItsEndStops) {
  Workbench workbench(ShippedPlugins());
  for (const double force : {0.2, 0.28, -0.35, 0.5}) {
    const Recording run = Record(workbench.Prepare(MakeDocument(
        InputFile("knock"), {fmt::format("pushes.0.force.1={}", force)})));
    EXPECT_GT(run["swing_up_time"], 3)
        << "it should fall and get up after " << force;
    EXPECT_EQ(run["time_obstructed"], 0) << force;
  }
}

}  // namespace
}  // namespace kinshape::testing
