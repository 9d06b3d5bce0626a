// Ordinary machines whose files say things in a less usual way, and the advice
// on those that are refused.
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/experiment/target_notes.h"
#include "kinshape/plant/mujoco_api.h"
#include "kinshape/support/limits.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

class Variants : public ::testing::Test {
 protected:
  using Replacements = std::vector<std::pair<std::string, std::string>>;

  // A scenario for one of tests/inputs, with the first of each text replaced.
  std::string Of(const std::string& file,
                 const Replacements& changes = {}) const {
    std::string text =
        ReadText(SourceFolder() / "tests/inputs" / file, kMaxModelBytes);
    for (const auto& [from, to] : changes)
      text.replace(text.find(from), from.size(), to);
    box_.Write(file, text);
    return fmt::format(
        "{{system: {{plugin: scene}}, scene: '{}', simulation: {{duration: "
        "4}}}}",
        box_.Path(file).string());
  }

  static Terms TermsAt(const Experiment& experiment, const Vector& q) {
    Terms terms(experiment.info());
    experiment.model.system->Evaluate(q, terms);
    return terms;
  }

 private:
  Sandbox box_;
};

TEST_F(Variants, AWheelWithALockedOrMasslessPartRolls) {
  const std::vector<std::string> settings{
      "system.actuated=[left, right]", "system.locked=[left_play, right_play]",
      "controller.law=lqr", "initial.q=[0, 0, 0.1]"};
  const Experiment experiment = Prepare(Of("gear_play.urdf"), settings);
  EXPECT_EQ(experiment.model.scene->base().kind, BaseKind::kRolling);
  EXPECT_LT(Record(experiment)["final_error"], 2e-3);
  // Each wheel adds its mass, and its inertia over the square of its radius.
  EXPECT_NEAR(TermsAt(experiment, Vector::Zero(3)).inertia(0, 0),
              1.2 + 2 * (0.08 + 8.4e-5 / (0.05 * 0.05)), 1e-9);
  const std::string marked =
      Of("gear_play.urdf",
         {{"</robot>", R"(<link name="mark"/><joint name="mark" type="fixed">
    <parent link="left_tyre"/><child link="mark"/><origin xyz="0.05 0 0"/></joint></robot>)"}});
  EXPECT_EQ(Loaded(marked, settings).model.scene->base().kind,
            BaseKind::kRolling);
}

TEST_F(Variants, AMachineWithALinearPotentialIsDesigned) {
  for (const char* height : {R"(pos="0 0 2")", R"(pos="0 0 300")"}) {
    const Experiment experiment =
        Prepare(Of("trolley_hoist.xml", {{R"(pos="0 0 2")", height}}),
                {"initial.q=[0.3, -0.2]", "simulation.duration=10"});
    EXPECT_NE(experiment.shaping_law(), nullptr);
    const Recording run = Record(experiment);
    EXPECT_TRUE(run.summary.settled());
    EXPECT_NEAR(run.log.back().u[1], 4 * 9.81, 0.1);
  }
}

TEST_F(Variants, AQuaternionTurnsAJointOrAnInertia) {
  const std::string given = R"(quat_xyzw="0 1 0 0")";
  EXPECT_EQ(DescribeTarget(Loaded(Of("quaternion.urdf"))).stance, "hanging");
  for (const Eigen::Vector4d& xyzw :
       {Eigen::Vector4d(0.1, -0.7, 0.3, 0.5), Eigen::Vector4d(0, 1, 0, 1)}) {
    const std::string turned = fmt::format(R"(quat_xyzw="{} {} {} {}")",
                                           xyzw[0], xyzw[1], xyzw[2], xyzw[3]);
    const Eigen::Matrix3d turn =
        Eigen::Quaterniond(xyzw).normalized().toRotationMatrix();
    const Terms terms = TermsAt(
        Loaded(Of("quaternion.urdf",
                  {{given, turned},
                   {R"(xyz="0 0 0.4")", R"(xyz="0 0 0.4" )" + turned}})),
        Vector::Zero(2));
    EXPECT_NEAR(terms.potential, 0.3 * 9.81 * 0.4 * turn(2, 2), 1e-9);
    EXPECT_NEAR(terms.inertia(0, 1), 0.3 * 0.4 * turn(0, 0), 1e-9);
    EXPECT_NEAR(terms.inertia(1, 1),
                0.3 * 0.16 + 0.016 - 0.0159 * turn(1, 2) * turn(1, 2), 1e-7);
  }
  for (const std::string& wrong :
       {given + R"( rpy="0 0 1")", std::string(R"(quat_xyzw="0 0 0 0")")})
    EXPECT_THAT(Refusal(Of("quaternion.urdf", {{given, wrong}})),
                HasSubstr("line 6: an <origin> takes either"));
}

TEST_F(Variants, AnUnknownAttributeIsNamed) {
  EXPECT_THAT(Loaded(Of("quaternion.urdf")).model.scene->warnings(), IsEmpty());
  EXPECT_THAT(
      Loaded(Of("quaternion.urdf", {{"quat_xyzw", "quat"}, {"ixy=", "iyx="}}))
          .model.scene->warnings(),
      Contains(
          AllOf(HasSubstr("quat of <origin>"), HasSubstr("iyx of <inertia>"))));
}

TEST_F(Variants, Ros2ControlLimitsEveryInterface) {
  const std::string velocity = R"(<command_interface name="velocity">)";
  const auto range = [&](const Replacements& changes,
                         const std::vector<std::string>& settings = {}) {
    const Interval command = Loaded(Of("speed_range.urdf", changes), settings)
                                 .limits.OfCommands()[0];
    return std::pair(command.lower, command.upper);
  };
  for (const std::string name :
       {"position", "velocity", "acceleration", "effort"})
    EXPECT_EQ(range({{R"(name="velocity")", "name='" + name + "'"},
                     {"-0.3", "-0.25"}}),
              std::pair(-0.25, 0.3))
        << name;
  EXPECT_EQ(range({}, {"actuators.drives.cart={type: velocity, steps: 10}"}),
            std::pair(-3.0, 3.0));
  const std::string off = R"(<limits enable="false"/>)";
  for (const std::string& disabled : {off + velocity, velocity + off})
    EXPECT_EQ(range({{velocity, disabled}}), std::pair(-10.0, 10.0));
  EXPECT_THAT(Loaded(Of("speed_range.urdf", {{"-0.3", "{-pi}"}}))
                  .model.scene->warnings(),
              Contains(HasSubstr("line 9: the min and max")));
  EXPECT_EQ(Record(Prepare(Of("speed_range.urdf"),
                           {"initial.q=[0, 0.1]", "controller.law=lqr",
                            "simulation.duration=0.5"}))["peak_input"],
            0.3);
}

TEST_F(Variants, AnAircraftHoversDownwindOrOnTargetWithIntegralAction) {
  const std::string windy =
      Of("quadrotor.xml",
         {{"<worldbody>",
           R"(<option density="1.225" wind="1 0 0"/><worldbody>)"}});
  const Experiment plain = Prepare(windy, {"simulation.duration=10"});
  EXPECT_THAT(plain.warnings, Contains(HasSubstr("the scene's wind")));
  const double drift = Record(plain).log.back().q[0] - plain.scenario.target[0];
  EXPECT_GT(drift, 1e-3);
  EXPECT_LT(drift, 0.1);
  EXPECT_LT(Record(Prepare(windy, {"simulation.duration=20",
                                   "controller.integral=true"}))
                .log.back()
                .q[0],
            0.1 * drift);
  EXPECT_THAT(
      Refusal(Of("quadrotor.xml",
                 {{"<worldbody>", R"(<option viscosity="30"/><worldbody>)"}})),
      AllOf(HasSubstr("lower the density and viscosity"),
            Not(HasSubstr("floor"))));
}

TEST_F(Variants, AFloorInAMocapBodyIsAFloor) {
  const std::vector<std::string> settings{
      "controller.law=lqr", "initial.q=[0, 0, 0.1]", "simulation.duration=1"};
  const Experiment plain = PreparePlain(Of("two_wheeler.xml"), settings);
  const Experiment mocap =
      PreparePlain(Of("two_wheeler.xml",
                      {{"<worldbody>", R"(<worldbody><body mocap="true">)"},
                       {"<body name=", "</body><body name="}}),
                   settings);
  EXPECT_EQ(mocap.model.scene->model()->ngeom,
            plain.model.scene->model()->ngeom);
  const Recording run = Record(mocap);
  EXPECT_THAT(run.summary.warnings, IsEmpty());
  EXPECT_LT((run.log.back().q - Record(plain).log.back().q).norm(), 1e-6);
}

TEST_F(Variants, AJointThatCannotBeControlledIsNamed) {
  EXPECT_THAT(Refusal(Of("pivot_stick.xml")),
              AllOf(HasSubstr("cannot move 'spin' "),
                    HasSubstr("--set 'system.locked=[spin]'")));
  EXPECT_EQ(Refusal(Of("pivot_stick.xml"), {"system.locked=[spin]"}), "");
  // With one wheel locked, nothing acts on the roll. The advice keeps that
  // lock.
  EXPECT_THAT(
      Refusal(Of("pivot_stick.xml"), {"system.locked={wheel_x: 0.5}"}),
      HasSubstr("'system.locked={wheel_x: 0.5, roll: null, spin: null}'"));
  EXPECT_EQ(Refusal(Of("pivot_stick.xml"),
                    {"system.locked={wheel_x: 0.5, roll: null, spin: null}"}),
            "");
}

TEST_F(Variants, AnAircraftKeepsItsLoad) {
  const std::string load = R"(<geom pos="0 0 -0.4" size="0.03" mass="0.1"/>)";
  const std::string tied = Of(
      "quadrotor.xml",
      {{"</body>",
        R"(<site name="hook"/></body><body><freejoint/><site name="eye"/>)" +
            load + "</body>"},
       {"<actuator>",
        R"(<tendon><spatial><site site="hook"/><site site="eye"/></spatial></tendon><actuator>)"}});
  EXPECT_THAT(Refusal(tied), AllOf(HasSubstr("two crossed hinges"),
                                   Not(HasSubstr("remove the loose"))));
  const Experiment hinged = Prepare(
      Of("quadrotor.xml",
         {{"</body>", R"(<body><joint axis="1 0 0"/><joint axis="0 1 0"/>)" +
                          load + "</body></body>"}}));
  EXPECT_EQ(DescribeTarget(hinged).stance, "neutral");
}

TEST_F(Variants, AdviceThatWasFollowedIsNotGiven) {
  const std::string scenario = Of(
      "transmission.urdf",
      {{R"(effort="50")", R"(effort="0")"},
       {R"(<axis xyz="1 0 0"/>)",
        R"(<axis xyz="1 0 0"/><dynamics friction="0.01"/>)"},
       {R"(<joint name="x"/>)",
        R"(<joint name="x"><hardwareInterface>Pwm</hardwareInterface></joint>)"}});
  for (const auto& [key, value] :
       Replacements{{"actuators.limit", "50"},
                    {"controller.friction", "true"},
                    {"actuators.drives", "{x: force}"}}) {
    const auto warnings = [&](const std::vector<std::string>& settings) {
      const Experiment loaded = Loaded(scenario, settings);
      return OpenWarnings(*loaded.model.scene, loaded.scenario);
    };
    EXPECT_THAT(warnings({}), Contains(HasSubstr(key)));
    EXPECT_THAT(warnings({fmt::format("{}={}", key, value)}),
                Not(Contains(HasSubstr(key))));
  }
}

}  // namespace
}  // namespace kinshape::testing
