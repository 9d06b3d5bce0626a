// No row of `check` passes a claim that another row, or the scenario, voids.
#include <gmock/gmock.h>

#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

Finding RowOf(const std::vector<Finding>& findings, const std::string& name) {
  return findings.at(std::ranges::find(findings, name, &Finding::name) -
                     findings.begin());
}

// This pendulum on a cart starts under its safe level.
constexpr const char* kNearUpright =
    "{system: {plugin: scene}, scene: ../inputs/transmission.urdf, controller: "
    "{law: shaping, weights: {}}, "
    "initial: {q: [0, 0.001]}}";

TEST(Claims, TheBasinPassesOnlyInTheIdealLoop) {
  EXPECT_EQ(RowOf(FullCheck(Prepare(kNearUpright)), "basin").verdict,
            Verdict::kPass);
  for (const auto& [setting, cause] :
       std::vector<std::pair<const char*, const char*>>{
           {"plant.coulomb_friction=[0, 0.01]", "dry friction"},
           {"controller.assume.coulomb_friction=[0, 0.01]", "dry friction"},
           {"system.joints.th.friction=0.01", "dry friction"},
           {"system.joints.th.damping=0.001", "damping on a free joint"},
           {"plant.viscous_friction=0.001", "viscous friction"},
           {"plant.parameters.mass_scale=1.1", "the plant's parameters"},
           {"actuators.delay=0.01", "a delay of 0.01 s"},
           {"actuators.dead_zone=0.1", "a dead zone"},
           {"sensors.position_noise=0.001", "noise"},
           {"controller.integral=true", "integral action"}}) {
    const Finding basin =
        RowOf(FullCheck(Prepare(kNearUpright, {setting})), "basin");
    EXPECT_EQ(basin.verdict, Verdict::kWarn) << setting;
    EXPECT_THAT(basin.message, HasSubstr(cause));
  }
}

TEST(Claims, AnUnstableLoopVoidsAllThatCountsOnIt) {
  std::vector<std::string> settings{
      "controller.integral=true",
      "controller.schedule=[{time: 1, target: [0.5, 0], duration: 4}]",
      "region={q: 1, v: 1}"};
  const std::vector<Finding> stable =
      FullCheck(Prepare(kNearUpright, settings));
  settings.emplace_back("actuators.gain=-1");
  const std::vector<Finding> reversed =
      FullCheck(Prepare(kNearUpright, settings));
  ASSERT_EQ(RowOf(reversed, "poles").verdict, Verdict::kFail);
  for (const char* row : {"integral", "move"})
    EXPECT_EQ(RowOf(stable, row).verdict, Verdict::kPass) << row;
  for (const char* row : {"integral", "move", "basin", "region_volume"}) {
    EXPECT_EQ(RowOf(reversed, row).verdict, Verdict::kWarn) << row;
    EXPECT_THAT(RowOf(reversed, row).message, HasSubstr("the row poles"));
  }
}

// A mass on a rail has Hd = (kp q^2 + m v^2) / 2.
TEST(Claims, TheLevelKeepsToASpeedLimit) {
  const Experiment mass = Prepare(
      "{system: {plugin: formula, coordinates: [x], units: [m], inertia: 3, "
      "potential: 0, input_matrix: 1}, solver: {plugin: potential}, "
      "controller: {kp: 4, kv: 1}}");
  Limits limits = mass.limits;
  limits.speeds = {{-0.5, 0.5}};
  const Basin basin = EstimateBasin(*mass.shaping_law(), limits);
  EXPECT_NEAR(basin.level, 0.95 * 3 * 0.5 * 0.5 / 2, 0.003);
  EXPECT_EQ(basin.limited_by, "a speed limit");
}

// A random walk under the level comes near a slack cable, and never reaches
// one.
TEST(Claims, NoCableOfTheCraneHasToPushUnderTheLevel) {
  const Experiment crane = Prepare("spidercrane/paper.yaml");
  const Basin basin = SafeBasin(crane);
  const auto controller = crane.shaping_law()->MakeController();
  Random random(5);
  Vector state = Vector::Zero(6);
  double least = kInfinity;
  for (int move = 0; move < 30'000; ++move) {
    Vector next = state;
    for (double& value : next) value += 0.05 * random.Normal();
    Control control;
    if (!controller->Evaluate(next.head(3), next.tail(3), control) ||
        control.shaped_energy >= basin.level)
      continue;
    state = next;
    least = std::min(least, OutputMargins(*crane.model.system, state.head(3),
                                          state.tail(3), control.u)
                                .minCoeff());
  }
  EXPECT_GE(least, 0);
  EXPECT_LT(least, 3);  // At rest each cable pulls with 12 N.
}

// A search by cross-entropy over all states, with the tensions written out,
// found a slack cable at Hd = 1.461. The first valley that rays meet is at 1.6.
TEST(Claims, TheLevelIsUnderTheLowestOfSeveralValleys) {
  const double level =
      SafeBasin(Prepare("spidercrane/paper.yaml", {"solver.schur=3"})).level;
  EXPECT_LT(level, 1.461);
  EXPECT_GT(level, 0.9 * 1.461);
}

}  // namespace
}  // namespace kinshape::testing
