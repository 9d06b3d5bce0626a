// Joints that move in a fixed ratio, and motors that are not independent.
#include <array>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/sharing.h"
#include "kinshape/plant/mujoco_api.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/support/names.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string OfScene(const std::filesystem::path& file) {
  return fmt::format("{{system: {{plugin: scene}}, scene: '{}'}}",
                     file.string());
}

Machine MachineOf(const std::filesystem::path& file,
                  const std::vector<std::string>& settings = {}) {
  const SystemChoice choice =
      ReadSystemChoice(MakeDocument(OfScene(file), settings), ShippedPlugins());
  return LoadMachine(ShippedPlugins(), choice).machine;
}

// Four joints in a random tree. The third follows the first by an equality of
// joints, and the fourth follows the first two by one of a tendon.
struct GearedMachine {
  explicit GearedMachine(int seed) {
    Random random(seed);
    const auto three = [&](double size) {
      return fmt::format("{} {} {}", size * random.Normal(),
                         size * random.Normal(), size * random.Normal());
    };
    const auto ratio = [&] {
      return (random.Normal() > 0 ? 1 : -1) * random.Uniform(0.4, 3);
    };
    // A driven fourth joint is kept, so the third may follow two. A model
    // cannot hold the damping of such a joint.
    const int driven = seed % 4;
    std::string bodies;
    int depth = 0;
    for (int j = 0; j < 4; ++j) {
      for (; depth > 0 && random.Normal() > 0; --depth) bodies += "</body>";
      const bool slides = random.Normal() > 0.5;
      rest[j] = 0.2 * random.Normal();
      bodies += fmt::format(
          R"(<body pos="{}"><joint name="j{}" type="{}" axis="{}" ref="{}" armature="0.01" damping="{}"/>)"
          R"(<geom size="0.1" pos="{}" mass="{}" contype="0"/>)",
          three(0.3), j, slides ? "slide" : "hinge", three(1), rest[j],
          j == 2 && driven != 3 ? 0.05 : 0, three(0.2), random.Uniform(0.5, 2));
      ++depth;
    }
    for (; depth > 0; --depth) bodies += "</body>";
    spread << 1, 0, 0, 1, ratio(), 0, ratio(), ratio();
    const double offset = 0.3 * random.Normal();
    rest[2] += offset;
    text = fmt::format(
        R"(<mujoco><compiler angle="radian"/><option timestep="5e-5" integrator="RK4" tolerance="1e-14"/>
        <default><equality solref="2e-4 1" solimp="0.9999 0.9999 0.001"/></default><worldbody>{}</worldbody>
        <tendon><fixed name="t"><joint joint="j0" coef="{}"/><joint joint="j1" coef="{}"/><joint joint="j3" coef="-1"/></fixed></tendon>
        <equality><joint joint1="j2" joint2="j0" polycoef="{} {} 0 0 0"/><tendon tendon1="t"/></equality>
        <actuator><motor joint="j{}" gear="2"/></actuator></mujoco>)",
        bodies, spread(3, 0), spread(3, 1), offset, spread(2, 0), driven);
  }

  std::string text;
  Eigen::Vector4d rest;
  Eigen::Matrix<double, 4, 2> spread;
};

TEST(Couplings, RandomGearedMachinesMoveAsInMujoco) {
  constexpr int kSteps = 4000;
  constexpr int kPerModelStep = 40;
  const Sandbox sandbox;
  for (int seed = 0; seed < 16; ++seed) {
    const GearedMachine geared(seed);
    sandbox.Write("geared.xml", geared.text);
    SCOPED_TRACE(geared.text);
    std::array<char, 500> error{};
    const ModelPointer model(mj_loadXML(sandbox.Path("geared.xml").c_str(),
                                        nullptr, error.data(), error.size()),
                             mj_deleteModel);
    ASSERT_TRUE(model) << error.data();
    const DataPointer data = MakeData(model.get());
    Eigen::Map<Eigen::Vector4d> qpos(data->qpos);
    Eigen::Map<Eigen::Vector4d> qvel(data->qvel);
    qpos = geared.rest + geared.spread * Eigen::Vector2d(0.4, -0.3);
    qvel = geared.spread * Eigen::Vector2d(-1, 1.5);
    data->ctrl[0] = 0.7;

    const Machine machine = MachineOf(sandbox.Path("geared.xml"));
    const Reduction& reduction = *machine.scene->reduction();
    const auto plant = MakeModelPlant(machine.system, false);
    Eigen::Vector4d state;
    state << reduction.gather * qpos, reduction.gather * qvel;
    const auto rate = [&](const Eigen::Vector4d& at) {
      Vector acceleration(2);
      plant->Accelerate(at.head(2), at.tail(2), Vector::Constant(1, 0.7),
                        Vector::Zero(2), acceleration);
      return Eigen::Vector4d(at[2], at[3], acceleration[0], acceleration[1]);
    };
    const double h = kPerModelStep * model->opt.timestep;
    for (int step = 0; step < kSteps; ++step) {
      mj_step(model.get(), data.get());
      if (step % kPerModelStep != 0) continue;
      const Eigen::Vector4d a = rate(state);
      const Eigen::Vector4d b = rate(state + h / 2 * a);
      const Eigen::Vector4d c = rate(state + h / 2 * b);
      state += h / 6 * (a + 2 * b + 2 * c + rate(state + h * c));
    }
    EXPECT_LT((reduction.Position(state.head(2)) - qpos).norm(), 1e-5);
    EXPECT_LT((reduction.spread * state.tail(2) - qvel).norm(), 1e-4);
  }
}

TEST(Couplings, AMimicJointAddsItsInertiaAndItsWeight) {
  const Machine machine = MachineOf(
      SourceFolder() / "tests/inputs/follower.urdf", {"system.actuated=[x]"});
  EXPECT_THAT(Describe(*machine.scene),
              HasSubstr("[th] are kept, and x = 0.5 th"));
  Terms terms(machine.system->info());
  machine.system->Evaluate(Vector::Constant(1, 0.4), terms);
  EXPECT_NEAR(terms.inertia(0, 0),
              1.2 / 4 + 0.2 * 0.3 * std::cos(0.4) + 0.01 + 0.2 * 0.09, 1e-12);
  EXPECT_NEAR(terms.potential_gradient[0], -0.2 * 9.81 * 0.3 * std::sin(0.4),
              1e-12);
  EXPECT_DOUBLE_EQ(terms.input_matrix(0, 0), 0.5);
  EXPECT_DOUBLE_EQ(machine.system->info().coordinates[0].range.upper, 10);
}

TEST(Couplings, ThePluginOfTheDisksIsTheirScene) {
  const Experiment experiment = PreparePlain(
      "{system: {plugin: disk_on_disk}, scene: ../inputs/disks.xml, initial: "
      "{q: [0, 0.1]}, simulation: {duration: 4}}");
  EXPECT_TRUE(Record(experiment).summary.settled());
  EXPECT_THAT(Refusal("{system: {plugin: disk_on_disk, parameters: {ro: "
                      "0.08}}, scene: ../inputs/disks.xml}"),
              HasSubstr("in MuJoCo"));
}

TEST(Couplings, OtherEqualitiesAreRefusedByName) {
  const Sandbox sandbox;
  const auto refusal = [&](const std::string& equality) {
    sandbox.Write(
        "loop.xml",
        R"(<mujoco><worldbody><body name="a"><joint name="a"/><geom size="0.1"/></body>
        <body pos="1 0 0"><joint name="b"/><geom size="0.1"/></body></worldbody>
        <actuator><motor joint="a"/></actuator><equality>)" +
            equality + "</equality></mujoco>");
    return Refusal(OfScene(sandbox.Path("loop.xml")));
  };
  EXPECT_THAT(refusal(R"(<connect name="pin" body1="a" anchor="0 1 0"/>)"),
              AllOf(HasSubstr("'pin'"), HasSubstr("<connect>")));
  EXPECT_THAT(refusal(R"(<weld name="glue" body1="a"/>)"),
              AllOf(HasSubstr("'glue'"), HasSubstr("<weld>")));
  EXPECT_THAT(
      refusal(
          R"(<joint joint1="a" joint2="b"/><joint name="slack" joint1="a" joint2="b" polycoef="1 1 0 0 0"/>)"),
      HasSubstr("contradicts"));
}

// With the cart's own reading, the same law drives the soft belt unstable.
TEST(Couplings, ASoftBeltBalances) {
  const std::string belt = OfScene(SourceFolder() / "tests/inputs/belt.xml");
  const Experiment experiment =
      PreparePlain(belt, {"initial.q=[0, 0.2]", "simulation.duration=8"});
  EXPECT_THAT(NamesOf(experiment.info().coordinates),
              ElementsAre("cart", "pole"));
  EXPECT_LT(Record(experiment)["final_error"], 1e-3);
  RunSetup raw = experiment;
  raw.model = {};
  Simulation unaided(raw);
  unaided.Finish();
  EXPECT_FALSE(unaided.summary().settled());
}

TEST(Couplings, APlanarWheelRollsUnderItsBody) {
  const Experiment experiment =
      PreparePlain(OfScene(SourceFolder() / "tests/inputs/planar_wheel.xml"),
                   {"initial.q=[0.1, 0.2]", "simulation.duration=5"});
  Terms terms(experiment.info());
  experiment.model.system->Evaluate(Vector::Zero(2), terms);
  // A solid wheel counts one and a half times.
  EXPECT_NEAR(terms.inertia(0, 0), 1 + 1.5 * 0.2, 1e-12);
  EXPECT_NEAR(terms.input_matrix(0, 0), 1 / 0.06, 1e-12);
  EXPECT_EQ(terms.input_matrix(1, 0), 0);
  EXPECT_TRUE(Record(experiment).summary.settled());
}

TEST(Sharing, SixRotorsGiveAnyForceThatTheyCan) {
  const Experiment experiment =
      PreparePlain(OfScene(SourceFolder() / "tests/inputs/hexacopter.xml"));
  const runtime::SharingParameters& sharing =
      experiment.laws[0]->assembled()->parameters().sharing;
  const Eigen::MatrixXd& net = experiment.limits.net_forces;
  const LinearSharing linear(experiment.limits);
  Random random(1);
  int beyond_linear = 0;
  for (int trial = 0; trial < 300; ++trial) {
    Vector motors(6);
    for (double& motor : motors)
      motor = std::clamp(random.Uniform(-1, 7), 0.05, 5.95);
    const Vector asked = net * motors;
    beyond_linear += IsWithin(experiment.limits.motors, linear(asked)) ? 0 : 1;
    Vector given = asked;
    runtime::Share(4, &sharing, given.data(), motors.data());
    EXPECT_TRUE(IsWithin(experiment.limits.motors, motors));
    EXPECT_LT((net * motors - given).norm(), 1e-12);
    EXPECT_LT((given - asked).cwiseQuotient(net.rowwise().norm()).norm(), 1e-3);
  }
  EXPECT_GT(beyond_linear, 50);
}

TEST(Sharing, TwoMotorsOnOneAxisReachTheirLimitsTogether) {
  const Recording run = Record(
      PreparePlain("{system: {plugin: scene}, scene: two_motors.xml, initial: "
                   "{q: [0, 0.35]}, simulation: {duration: 6}}"));
  EXPECT_TRUE(run.summary.settled());
  EXPECT_GT(run["time_saturated"], 0);
  for (const Sample& sample : run.log)
    EXPECT_NEAR(sample.u[0], -2 * sample.u[1], 1e-12);
}

// The two motors cancel, though neither is dead, and no motor is named 'cart'.
TEST(Sharing, TheWatchdogBlamesTheNetForce) {
  const Recording run = Record(
      PreparePlain("{system: {plugin: scene}, scene: two_motors.xml, initial: "
                   "{q: [0, 0.05]}, controller: {law: lqr, watchdog: true}, "
                   "actuators: {gain: [1.5, -1]}, simulation: {duration: 3, "
                   "control_period: 0.004}}"));
  EXPECT_THAT(
      run.summary.reason,
      HasSubstr(
          "the net force of the motors on 'cart' seems to have no effect"));
}

TEST(Sharing, ALimitOnTheSumOfATendonsMotorsIsRefused) {
  if (!kMujocoIsCurrent) GTEST_SKIP() << "this MuJoCo has no such limit";
  const Sandbox sandbox;
  sandbox.Write(
      "tendon.xml",
      R"(<mujoco><worldbody><body><joint name="j"/><geom size="0.1"/></body></worldbody>
      <tendon><fixed name="t" actuatorfrcrange="-1 1"><joint joint="j" coef="1"/></fixed></tendon>
      <actuator><motor tendon="t"/><motor tendon="t"/></actuator></mujoco>)");
  EXPECT_THAT(sandbox.Shell("kinshape design tendon.xml --out t.yaml").err,
              HasSubstr("it has several motors"));
}

TEST(Sharing, TheCommandsTakeMoreMotorsThanJoints) {
  const Sandbox sandbox;
  const Outcome made = sandbox.Shell(fmt::format(
      R"(set -e; sed 's|</actuator>|<motor name="c" joint="cart"/>&|' {} >cart.xml
      kinshape design cart.xml --out cart.yaml --set 'actuators.limit=[2, 1, 4]' --set controller.law=lqr
      kinshape sweep cart.yaml --out sweep --set 'sweep={{vary: {{initial.q.1: {{values: [0.01, 0.1]}}}}}}'
      kinshape run cart.yaml --out run; kinshape report run)",
      Quote(SourceFolder() / "tests/models/two_motors.xml")));
  EXPECT_EQ(made.status, 0) << made.err;
  EXPECT_THAT(sandbox.Read("run/log.csv"), HasSubstr("u_a,u_b,u_c"));
  // The two starts would otherwise be judged by bands of their own.
  EXPECT_THAT(sandbox.Read("sweep/scenario.yaml"),
              HasSubstr("settling_band: ["));
}

}  // namespace
}  // namespace kinshape::testing
