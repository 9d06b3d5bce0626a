// The commands, for machines with no free joint or with several.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "testing/machines.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

nlohmann::json JsonOf(const Sandbox& sandbox, const std::string& command) {
  const Outcome outcome = sandbox.Shell(command + " --json");
  if (outcome.status != 0) throw std::runtime_error(outcome.err);
  return nlohmann::json::parse(outcome.out);
}

TEST(OneJoint, HasAReportWithItsPhasePlane) {
  const Sandbox sandbox;
  sandbox.Write("rod.yaml", kWeakPendulum);
  ASSERT_EQ(
      sandbox.Shell("kinshape run rod.yaml --out run && kinshape report run")
          .status,
      0);
  EXPECT_THAT(sandbox.Read("run/report.html"), HasSubstr("Contours of Hd"));
}

// Every pose of it is an equilibrium, so hanging is a quarter turn away.
TEST(ALevelArm, IsOfferedItsHangingPose) {
  const Sandbox sandbox;
  sandbox.Write(
      "arm.xml",
      R"(<mujoco><worldbody><body><joint name="a" axis="0 1 0"/><geom pos="0.4 0 0" size="0.05"/></body></worldbody><actuator><motor joint="a"/></actuator></mujoco>)");
  const nlohmann::json design =
      JsonOf(sandbox, "kinshape design arm.xml --out arm.yaml");
  EXPECT_EQ(design["other_targets"][1]["what"], "hanging");
  EXPECT_THAT(design["other_targets"][1]["command"],
              HasSubstr("target=[1.5707963268]"));
}

TEST(Compare, RunsTheLqrAloneWhereNoSolverApplies) {
  const Sandbox sandbox;
  sandbox.Write("poles.yaml", ChainScenario("dff", false));
  const nlohmann::json runs =
      JsonOf(sandbox, "kinshape compare poles.yaml --out both");
  EXPECT_EQ(runs["lqr"]["status"], "completed");
  EXPECT_FALSE(runs.contains("shaping"));
}

TEST(Tune, VariesTheNumbersOfPid) {
  const nlohmann::json tuned =
      JsonOf(Sandbox(),
             "kinshape tune gantry/automatic.yaml --out tuned.yaml --set "
             "'tune={minimize: settling_time, evaluations: 100}' --set "
             "'simulation={duration: 10, timestep: 0.005}'");
  EXPECT_LT(tuned["after"]["settling_time"],
            0.9 * tuned["before"]["settling_time"].get<double>());
}

// The swing's period gives away the cable's length, which the model has 25 %
// too long.
TEST(Fit, FindsTheCableOfAnOverheadCrane) {
  const Sandbox sandbox;
  sandbox.Write("crane.yaml", R"yaml(
constants: {l: 1.5, m: 4}
system:
  plugin: formula
  coordinates: [x, y, a, b]
  units: [m, m, rad, rad]
  free: [a, b]
  inertia:
    - [11 + m, 0, m * l * cos(a) * cos(b), -m * l * sin(a) * sin(b)]
    - [0, 3 + m, 0, m * l * cos(b)]
    - [m * l * cos(a) * cos(b), 0, m * l^2 * cos(b)^2, 0]
    - [-m * l * sin(a) * sin(b), m * l * cos(b), 0, m * l^2]
  potential: -9.81 * m * l * cos(a) * cos(b)
  input_matrix: [[1, 0], [0, 1], [0, 0], [0, 0]]
simulation: {timestep: 0.005, duration: 5}
fit: {excitation: {duration: 15}}
)yaml");
  ASSERT_EQ(
      sandbox
          .Shell(
              "kinshape export crane.yaml --excitation --out rig --set "
              "plant.constants.l=1.2 --set sensors.position_resolution=0.0005")
          .status,
      0);
  const nlohmann::json fit = JsonOf(
      sandbox, "kinshape fit crane.yaml rig/excitation.csv --out fitted.yaml");
  EXPECT_EQ(fit["law"], "shaping");
  EXPECT_NEAR(
      std::stod(
          sandbox.Shell("grep -m1 -oP '\\bl: \\K[0-9.]+' fitted.yaml").out),
      1.2, 0.005);
}

}  // namespace
}  // namespace kinshape::testing
