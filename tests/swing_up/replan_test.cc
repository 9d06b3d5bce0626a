// Replanning, retries, and machines that need many swings or have speed limits.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/program.h"
#include "testing/swing_ups.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kReplan = "controller.swing_up.replan=true";
constexpr const char* kWeakWheel =
    "{system: {plugin: scene}, scene: ../inputs/weak_wheel.xml, controller: "
    "{swing_up: true}, initial: {q: [pi, 0]}, simulation: {duration: 15, "
    "control_period: 0.004, timestep: 0.002}}";
constexpr const char* kSlowArm =
    "{system: {plugin: scene, actuated: [arm]}, scene: "
    "../inputs/speed_limit.urdf, controller: {swing_up: true}, initial: {q: "
    "[0, pi]}, simulation: {duration: 5, log_period: 0.001}}";

double Largest(const Recording& run, Vector Sample::*signal, int joint) {
  double most = 0;
  for (const Sample& sample : run.log)
    most = std::max(most, std::abs((sample.*signal)[joint]));
  return most;
}

TEST(ManySwings, AWeakCartGetsItsPoleUp) {
  const Recording run = Record(Prepare(
      "{system: {plugin: scene}, scene: ../inputs/weak_cart.xml, controller: "
      "{swing_up: true}, initial: {q: [0, pi]}, simulation: {duration: 50}}"));
  EXPECT_LT(run["swing_up_time"], 35);
  EXPECT_TRUE(run.summary.settled());
}

TEST(Replanning, GetsDfkisMachinesUpFromAnywhereWithoutCalming) {
  for (const char* machine : {"pendubot", "acrobot"}) {
    Experiment experiment =
        Prepare(fmt::format("{}/dfki_contest.yaml", machine),
                {"pushes=[]", "simulation.duration=5"});
    Random random(3);
    double total = 0;
    for (int start = 0; start < 10; ++start) {
      for (double& q : experiment.scenario.initial_q)
        q = random.Uniform(-3.14, 3.14);
      for (double& v : experiment.scenario.initial_v) v = random.Uniform(-8, 8);
      const Recording run = Record(experiment);
      EXPECT_TRUE(GetsUpAtOnce(run)) << machine << start;
      EXPECT_LT(run["final_error"], 1e-3) << machine << start;
      // The swing may use the whole motor, but the law must take over with some
      // to spare.
      for (const Sample& sample : run.log) {
        if (sample.mode != Mode::kHolding) continue;
        ASSERT_LT(std::abs(sample.u[0]), 6) << machine << start;
      }
      total += run["swing_up_time"];
    }
    EXPECT_LT(total / 10, 1.1) << machine;
  }
}

TEST(Replanning, ServesThreeJointsTwoInputsAndAStepper) {
  for (const auto& [scenario, start] :
       {std::pair("double_cartpole/swing_up.yaml", "[0, 2, 1]"),
        std::pair("vtol/fast.yaml", "[1, 1, 3]"),
        std::pair("cartpole/stepper_swing_up.yaml", "[0, 2]")}) {
    const Recording run =
        Record(Prepare(scenario, {kReplan, std::string("initial.q=") + start}));
    EXPECT_TRUE(GetsUpAtOnce(run)) << scenario;
    EXPECT_LT(run["swing_up_time"], 3) << scenario;
    EXPECT_LT(run["final_error"], 0.01) << scenario;
  }
}

TEST(Replanning, RepeatsExactlyAfterAReset) {
  const auto controller =
      Prepare("pendubot/dfki_contest.yaml").laws[0]->MakeController();
  const auto inputs = [&] {
    controller->Reset();
    std::vector<double> all;
    Control control;
    for (int step = 0; step < 200; ++step) {
      EXPECT_TRUE(controller->Evaluate(Eigen::Vector2d(3 - 0.002 * step, 1),
                                       Eigen::Vector2d(-1, 0), control));
      all.push_back(control.u[0]);
    }
    return all;
  };
  const std::vector<double> first = inputs();
  EXPECT_LT(std::ranges::min(first), std::ranges::max(first));
  EXPECT_EQ(first, inputs());
}

TEST(Replanning, KeepsOffTheEndsOfAShortRail) {
  Experiment experiment = Prepare(
      "{system: {plugin: scene}, scene: short_rail.xml, simulation: {duration: "
      "6}}",
      {kReplan});
  for (const double pole : {-3.0, -1.5, 0.8, 2.2}) {
    experiment.scenario.initial_q << 0.1, pole;
    const Recording run = Record(experiment);
    EXPECT_LT(Largest(run, &Sample::q, 0), 0.3) << pole;
    EXPECT_LT(run["swing_up_time"], 3) << pole;
  }
}

// The same plant is run by a controller that is not told of the effect.
TEST(Replanning, AllowsForTheStatedDelayAndFriction) {
  const std::vector<std::string> common{
      "pushes=[]", "simulation.duration=4",
      "controller.weights={state: [1, 1, 0, 0], input: [1]}"};
  const Experiment unaware = Prepare("acrobot/dfki_contest.yaml", common);
  for (const char* effect :
       {"actuators.delay=0.03", "plant.viscous_friction=[0, 0.4]"}) {
    std::vector<std::string> settings = common;
    settings.emplace_back(effect);
    Experiment experiment = Prepare("acrobot/dfki_contest.yaml", settings);
    const auto time_to_top = [&] {
      double total = 0;
      for (const double shoulder : {3.14, 2.0, -2.5, 1.0}) {
        experiment.scenario.initial_q[0] = shoulder;
        const double time = Record(experiment)["swing_up_time"];
        total += std::isnan(time) ? 4 : time;
      }
      return total / 4;
    };
    const double told = time_to_top();
    EXPECT_LT(told, 1.6) << effect;
    experiment.laws = unaware.laws;
    EXPECT_LT(told, 0.8 * time_to_top()) << effect;
  }
}

TEST(Replanning, IsLeftOutOfAnExportWhichSaysSo) {
  const Sandbox sandbox;
  const Outcome outcome =
      sandbox.Shell("kinshape export pendubot/dfki_contest.yaml --out c");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("follows the stored plan"));
}

TEST(ManySwings, LiftAWeakWheelWithEitherMethodAndInC) {
  const std::string planned = Planned(kWeakWheel);
  for (const char* method : {kReplan, "controller.swing_up.replan=false"}) {
    const Recording run = Record(Prepare(planned, {method}));
    EXPECT_TRUE(GetsUpAtOnce(run)) << method;
    EXPECT_LT(run["swing_up_time"], 7) << method;
    EXPECT_LT(run["final_error"], 0.01) << method;
  }
  const Sandbox sandbox;
  sandbox.Write("weak.yaml", planned);
  const Outcome outcome = sandbox.Shell(
      "kinshape export weak.yaml --out c --precision single --json");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_LT(nlohmann::json::parse(
                outcome.out)["closed_loop"]["figures"]["swing_up_time"],
            7);
}

TEST(SpeedLimits, AreKeptByBothMethods) {
  for (const char* method : {kReplan, "controller.swing_up.replan=false"}) {
    const Recording run = Record(Prepare(kSlowArm, {method}));
    EXPECT_LT(Largest(run, &Sample::v, 0), 8) << method;
    EXPECT_LT(run["final_error"], 1e-3) << method;
    EXPECT_GT(Largest(Record(Prepare(
                          kSlowArm, {method, "simulation.joint_limits=false"})),
                      &Sample::v, 0),
              8)
        << method;
  }
}

TEST(Retries, DifferAndSoGetAWrongModelUp) {
  const Recording run = Record(Prepare(
      kDfkiSwingUp, {"plant.parameters.m2=0.42", "simulation.duration=20"}));
  EXPECT_GT(TimesIn(run, Mode::kSwinging), 1);
  EXPECT_LT(run["final_error"], 1e-3);
}

}  // namespace
}  // namespace kinshape::testing
