// Motors that take volts, a speed, an angle or an acceleration.
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/experiment/loop_checks.h"
#include "kinshape/model/feedback.h"
#include "kinshape/plant/mujoco_api.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using Settings = std::vector<std::string>;

constexpr const char* kStepper = "cartpole/stepper_swing_up.yaml";

void ExpectSameRun(const Recording& one, const Recording& other) {
  ASSERT_EQ(one.log.size(), other.log.size());
  for (std::size_t i = 0; i < one.log.size(); ++i) {
    ASSERT_LT((one.log[i].q - other.log[i].q).norm(), 1e-6);
    ASSERT_LT((one.log[i].u - other.log[i].u).norm(), 1e-6);
  }
}

Recording DeskWith(const std::string& scene) {
  return Record(
      Prepare(InputFile("desk"), {"scene=" + scene, "simulation.duration=3"}));
}

TEST(DcMotor, GivesTheRunOfAMotorWithDamping) {
  const Recording expected = DeskWith("desk.xml");
  EXPECT_TRUE(expected.summary.settled());
  ExpectSameRun(DeskWith("back_emf.xml"), expected);
  if (kMujocoIsCurrent) ExpectSameRun(DeskWith("dcmotor.xml"), expected);
}

// The motor's gain is 0.9 * 10 * 0.05 / 2 N/V, its damping 0.5 times that, and
// its rotor adds 100 * 0.002 kg.
TEST(DcMotor, FromADatasheetIsTheMachineThatItsFormulasAre) {
  const auto cart = [](const char* mass, const char* gain, const char* rest) {
    return fmt::format(
        "{{system: {{plugin: formula, coordinates: [x, th], units: [m, rad], "
        "free: th, inputs: [u], "
        "inertia: [[{}, 0.3 * cos(th)], [0.3 * cos(th), 0.3]], potential: 3 * "
        "cos(th), input_matrix: [[{}], [0]]{}, "
        "initial: {{q: [0, 0.2]}}, simulation: {{duration: 3}}}}",
        mass, gain, rest);
  };
  ExpectSameRun(
      Record(Prepare(cart("1.3", "2",
                          "}, actuators: {drives: {u: {type: dc, resistance: "
                          "2, torque_constant: 0.05, "
                          "gear: 10, efficiency: 0.9, rotor_inertia: 0.002, "
                          "max_voltage: 90}}}"))),
      Record(Prepare(cart("1.5", "0.225",
                          ", damping: [0.1125, 0]}, actuators: {limit: 90}"))));
}

TEST(Drives, SwingUpAndHoldOnBothPlants) {
  for (const char* drive :
       {"{type: velocity, steps: 40000, max_speed: 1, max_force: 20}",
        "position", "{type: acceleration, max_acceleration: 8, max_speed: 1}",
        "{type: dc, resistance: 3, torque_constant: 0.02, gear: 157, "
        "max_voltage: 12, max_current: 3}"}) {
    SCOPED_TRACE(drive);
    Experiment experiment =
        Prepare(kStepper, {fmt::format("actuators.drives.rate={}", drive),
                           "simulation.duration=4"});
    const Recording run = Record(experiment);
    EXPECT_TRUE(run.summary.settled());
    EXPECT_LT(run["swing_up_time"], 2.5);
    EXPECT_EQ(run["time_saturated"], 0);
    experiment.scenario.simulation.plant = PlantKind::kModel;
    ExpectSameRun(Record(experiment), run);
  }
}

TEST(Stepper, LogsStepsPerSecondAndPlansWithinItsTopSpeed) {
  const auto top_speed = [](const Settings& settings) {
    const Recording run = Record(Prepare(kStepper, settings));
    EXPECT_TRUE(run.summary.settled());
    EXPECT_EQ(run["time_saturated"], 0);
    double most = 0;
    for (const Sample& sample : run.log) {
      EXPECT_NEAR(sample.u[0] / 40000, sample.v[0], 0.04) << sample.time;
      most = std::max(most, std::abs(sample.v[0]));
    }
    return most;
  };
  EXPECT_GT(top_speed({"simulation.duration=5"}), 0.7);
  EXPECT_LT(top_speed({"simulation.duration=6",
                       "actuators.drives.rate.max_speed=0.55"}),
            0.55);
}

TEST(Stepper, ThatTakesAnAccelerationStopsAtItsTopSpeed) {
  Experiment experiment = Prepare(
      kStepper, {"actuators.drives.rate={type: acceleration, max_speed: 0.3}",
                 "controller={law: lqr}", "expect={}", "initial.q=[0, 0.3]",
                 "simulation.duration=0.5"});
  // The driver itself stops, whatever the controller believes.
  experiment.scenario.effects.gain.setConstant(2);
  double most = 0;
  for (const Sample& sample : Record(experiment).log)
    most = std::max(most, sample.v[0]);
  EXPECT_NEAR(most, 0.3, 0.005);
}

TEST(Drives, LeaveThePolesOfTheLawWhateverTheMassThatTheyCarry) {
  for (const char* type : {"velocity", "position", "acceleration"}) {
    const Settings settings{
        fmt::format("actuators.drives.rate={{type: {}, bandwidth: 600}}", type),
        "controller={}", "sensors={}", "expect={}",
        "simulation.control_period=0.001"};
    Settings heavier = settings;
    heavier.insert(heavier.end(),
                   {"initial.q=[0, 0]", "plant.bodies.cart.mass=0.6"});
    const Experiment experiment = Prepare(kStepper, heavier);
    const double ideal = ClosedLoopPoles(*experiment.laws[0])[0].real();
    EXPECT_NEAR(StatedPoles(experiment)[0].real(), ideal, 0.1 * std::abs(ideal))
        << type;
  }
}

TEST(Drives, OfAUrdfAreFollowedUnlessTheGainsAreGiven) {
  const Sandbox sandbox;
  const std::string urdf = AmongInputs(sandbox, "cat transmission.urdf").out;
  const Experiment by_force = Prepare(InputFile("transmission"));
  const std::string joint = by_force.info().inputs[0].name;
  std::string text =
      urdf.substr(0, urdf.find("<transmission")) +
      fmt::format(
          R"(<ros2_control><joint name="{}"><command_interface name="velocity"/></joint></ros2_control></robot>)",
          joint);
  sandbox.Write("cart.urdf", text);
  const std::string scene = "scene=" + sandbox.Path("cart.urdf").string();
  const Experiment by_speed = Prepare(InputFile("transmission"), {scene});
  EXPECT_THAT(by_speed.info().inputs[0].unit, HasSubstr("/s"));
  const Recording run = Record(by_speed);
  EXPECT_TRUE(run.summary.settled());
  sandbox.Write("speed.yaml", WriteScenario(by_speed.scenario).Yaml());
  ExpectSameRun(Record(Prepare(sandbox.Path("speed.yaml"))), run);

  sandbox.Write("force.yaml", WriteScenario(by_force.scenario).Yaml());
  const Experiment released = Prepare(sandbox.Path("force.yaml"), {scene});
  EXPECT_THAT(released.warnings, Contains(HasSubstr("driven by a force")));
  ExpectSameRun(Record(released), Record(by_force));
}

TEST(Drives, AreRefusedWithTheReason) {
  for (const auto& [setting, said] :
       std::vector<std::pair<const char*, const char*>>{
           {"actuators.drives.rat=velocity", "did you mean 'rate'"},
           {"actuators.drives.rate.type=servo", "position"},
           {"actuators.drives.rate=dc", "resistance and torque_constant"},
           {"actuators.drives.rate.kp=3", "unknown key"},
           {"actuators.drives.rate={type: velocity, kv: 3, bandwidth: 9}",
            "given twice"},
           {"scene=../../tests/inputs/stepper_velocity.xml",
            "already describes"},
           {"simulation={integrator: adaptive}", "servos"}}) {
    EXPECT_THAT(Refusal(kStepper, {setting}), HasSubstr(said));
  }
  EXPECT_THAT(Refusal("vtol/fast.yaml", {"actuators.drives.thrust=velocity"}),
              HasSubstr("no force on one joint"));
}

}  // namespace
}  // namespace kinshape::testing
