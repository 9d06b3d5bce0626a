// A plant that differs from the model, and a rig's flaws.
#include <algorithm>
#include <cmath>
#include <set>

#include <boost/algorithm/string/replace.hpp>
#include <gmock/gmock.h>

#include "kinshape/experiment/loop_checks.h"
#include "kinshape/model/feedback.h"
#include "kinshape/study/sweep.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kWheel =
    "{system: {plugin: scene}, scene: ../inputs/wheel.xml, initial: {q: [0.03, "
    "0]}, simulation: {duration: 0.5},"
    "controller: {weights: {state: [100, 0.01, 1, 0.001], input: [1]}}}";

Vector EndOf(const Experiment& experiment) {
  return Record(experiment).log.back().q;
}

TEST(Plant, ChangedByNameIsThePlantOfAnEditedFile) {
  const Sandbox sandbox;
  std::string text = AmongInputs(sandbox, "cat wheel.xml").out;
  boost::replace_all(
      text, R"(pos="0 0 0" mass="0.06" diaginertia="1e-4 2e-4 1e-4")",
      R"(pos="0.001 0 0" mass="0.07" diaginertia="1.5e-4 2.2e-4 1e-4")");
  boost::replace_all(text, R"(damping="6e-4")",
                     R"(damping="5e-4" frictionloss="1e-3" armature="1e-5")");
  boost::replace_all(text, R"(gear="0.008")", R"(gear="0.009")");
  sandbox.Write("real.xml", text);
  for (const char* plant :
       {"simulation.plant=mujoco", "simulation.plant=model"}) {
    const Vector by_file = EndOf(Prepare(
        kWheel, {plant, "plant.scene=" + sandbox.Path("real.xml").string()}));
    const Vector by_name = EndOf(
        Prepare(kWheel, {"plant={bodies: {wheel: {mass: 0.07, com: [0.001, 0, "
                         "0], inertia: [1.5e-4, 2.2e-4, 1e-4]}},"
                         "joints: {wheel: {damping: 5e-4, friction: 1e-3, "
                         "armature: 1e-5}}, actuators: {volts: {gear: 0.009}}}",
                         plant}));
    EXPECT_LT((by_name - by_file).norm(), 1e-8);
    EXPECT_GT((by_name - EndOf(Prepare(kWheel, {plant}))).norm(), 0.01);
  }
}

constexpr const char* kTypedCart =
    "{constants: {m: 0.3, weight: 9.81 * m, rub: 0.1}, system: {plugin: "
    "formula, coordinates: [x, th], free: th,"
    "inertia: [[1 + m, m * cos(th)], [m * cos(th), m]], potential: weight * "
    "cos(th), input_matrix: [[1], [0]],"
    "damping: [rub, 0]}, initial: {q: [0, 0.1]}, simulation: {duration: 1}, "
    "controller: {weights: {input: [1]}}}";

TEST(Plant, FollowsItsConstantsAndAllThatFollowsFromThem) {
  const Experiment experiment =
      Prepare(kTypedCart, {"plant.constants={m: 0.4, rub: 0.5}"});
  Experiment expected = Prepare(kTypedCart);
  const Vector nominal = EndOf(expected);
  expected.plant =
      Prepare(kTypedCart, {"constants.m=0.4", "constants.rub=0.5"}).model;
  EXPECT_EQ(EndOf(experiment), EndOf(expected));
  EXPECT_NE(EndOf(experiment), nominal);
  EXPECT_EQ(EndOf(Prepare(WriteScenario(experiment.scenario).Yaml())),
            EndOf(expected));
}

TEST(Plant, IsSweptWithTheDesignKept) {
  struct Case {
    const char* scenario;
    std::string key;
    std::string value;
    std::string setting = key + "=" + value;
  };
  for (const Case& one :
       std::vector<Case>{{kTypedCart, "plant.constants.m", "0.4"},
                         {kTypedCart, "plant.joints.x.damping", "0.4"},
                         {kWheel, "plant.bodies.wheel.mass", "0.07"},
                         {kWheel, "plant.bodies.wheel.com.0", "0.001",
                          "plant.bodies.wheel.com=[0.001, 0, 0]"},
                         {kWheel, "plant.joints.wheel.friction", "0.001"},
                         {kWheel, "plant.actuators.volts.gear", "0.009"},
                         {kWheel, "actuators.dead_zone", "0.5"},
                         {kWheel, "sensors.position_offset.0", "0.01",
                          "sensors.position_offset=[0.01, 0]"},
                         {kWheel, "simulation.jitter", "0.002"}}) {
    const std::string period = "simulation.control_period=0.004";
    Document document = MakeDocument(
        one.scenario, {period, "sweep={vary: {" + one.key + ": {values: [" +
                                   one.value + "]}}}"});
    Workbench workbench(ShippedPlugins());
    const Sweep sweep(document, workbench);
    const Vector swept = EndOf(workbench.Prepare(sweep.Scenario(0)));
    EXPECT_EQ(swept, EndOf(Prepare(one.scenario, {period, one.setting})))
        << one.key;
    EXPECT_NE(swept, EndOf(sweep.base())) << one.key;
  }
}

TEST(Plant, IsRefusedWithTheReason) {
  EXPECT_THAT(Refusal(kWheel, {"plant.bodies.whel.mass=1"}),
              HasSubstr("did you mean 'wheel'"));
  EXPECT_THAT(Refusal(kWheel, {"plant.scene=../inputs/desk.xml"}),
              HasSubstr("in the same order"));
  EXPECT_THAT(Refusal(kWheel, {"plant.drives.volts.gear=2"}),
              HasSubstr("actuators.drives has no such entry"));
  EXPECT_THAT(Refusal(kWheel, {"simulation.jitter=0.001"}),
              HasSubstr("less than simulation.control_period"));
  EXPECT_THAT(Refusal(kWheel, {"controller.dead_zone=12"}),
              HasSubstr("leaves nothing"));
  EXPECT_THAT(Refusal(kTypedCart, {"plant.constants.n=1"}),
              HasSubstr("unknown key"));
  EXPECT_THAT(Refusal(kTypedCart, {"plant.bodies.pole.mass=1"}),
              HasSubstr("plant.constants"));
}

// The cart ends where the law, which reads a tilt, asks for no force.
TEST(EncoderOffset, MovesTheRestAsTheGainSays) {
  const Experiment experiment = Prepare(
      kTypedCart,
      {"sensors.position_offset=[0.1, 0.002]", "simulation.duration=30"});
  const Eigen::MatrixXd gain = MeasuredGain(*experiment.laws[0]);
  EXPECT_NEAR(EndOf(experiment)[0], -0.1 - 0.002 * gain(0, 1) / gain(0, 0),
              1e-4);
  EXPECT_LT(StatedPoles(experiment)[0].real(), 0);
}

TEST(DeadZone, IsUndoneByItsCompensation) {
  const Vector ideal = EndOf(Prepare(kWheel));
  EXPECT_GT((EndOf(Prepare(kWheel, {"actuators.dead_zone=3"})) - ideal).norm(),
            0.1);
  EXPECT_LT((EndOf(Prepare(kWheel, {"actuators.dead_zone=3",
                                    "controller.dead_zone=true"})) -
             ideal)
                .norm(),
            1e-9);
}

TEST(Desk, HoldsWithACompensatedDeadZoneOfThirtyPercent) {
  const Recording run = Record(Prepare(
      InputFile("desk"), {"actuators.dead_zone=3", "controller.dead_zone=true",
                          "controller.watchdog=true"}));
  EXPECT_LT(run["swing_up_time"], 2);
  EXPECT_LT(run["settling_time"], 2);
  EXPECT_EQ(run["time_saturated"], 0) << "the compensation passes the limit";
}

TEST(Desk, HoldsWithPeriodsOfOneToThreeMilliseconds) {
  const Recording run =
      Record(Prepare(InputFile("desk"),
                     {"simulation.jitter=0.001", "simulation.log_period=0.001",
                      "controller.watchdog=true"}));
  EXPECT_LT(run["swing_up_time"], 2);
  EXPECT_LT(run["settling_time"], 2);
  std::set<int> holds;
  for (int step = 1, last = 0; step < 700; ++step) {
    if (run.log[step].u != run.log[step - 1].u)
      holds.insert(step - std::exchange(last, step));
  }
  EXPECT_EQ(holds, std::set({1, 2, 3}));
}

}  // namespace
}  // namespace kinshape::testing
