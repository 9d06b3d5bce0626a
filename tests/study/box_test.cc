// The automatic design serves a box of starts, and explains itself.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/model/feedback.h"
#include "kinshape/study/verdict.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

// The rows of `check`, by name.
nlohmann::json CheckRows(const std::string& arguments) {
  const Outcome outcome = Sandbox().Shell("kinshape check --json " + arguments);
  const auto result = nlohmann::json::parse(outcome.out);
  nlohmann::json rows;
  for (const auto& row : result["checks"])
    rows[row["name"].get<std::string>()] = row;
  return rows;
}

TEST(BoxOfStarts, TheScenariosStartDoesNotChangeTheDesign) {
  const auto gain = [](const std::string& start) {
    return MeasuredGain(
        *Prepare(InputFile("free_cart"), {"initial.q=" + start}).laws[0]);
  };
  const Eigen::MatrixXd at_rest = gain("[0, 0]");
  for (const char* start : {"[1, 0]", "[2, 0]", "[0, 0.5]"})
    EXPECT_EQ(gain(start), at_rest) << start;
}

TEST(BoxOfStarts, TheDesignIsTheSameForAMirroredJointOrASmallerMachine) {
  // Gravity shrinks with the lengths, so that the times stay the same.
  const auto poles = [](double size, int side) {
    return ClosedLoopPoles(
        *Prepare(
             fmt::format(
                 "{{constants: {{s: {0}, d: {1}}}, system: {{plugin: formula, "
                 "coordinates: [x, t], units: [m, rad], free: t, "
                 "inertia: [[1.3, 0.12*s*d*cos(t)], [0.12*s*d*cos(t), "
                 "0.064*s^2]], potential: 1.177*s^2*cos(t), "
                 "input_matrix: [1, 0], inputs: [F], limits: {{F: {2}}}}}}}",
                 size, side, 15 * size))
             .laws[0]);
  };
  const auto usual = poles(1, 1);
  for (const auto& other : {poles(1, -1), poles(0.1, 1)}) {
    for (std::size_t i = 0; i < usual.size(); ++i)
      EXPECT_NEAR(other[i].real() / usual[i].real(), 1, 0.01);
  }
}

TEST(BoxOfStarts, IsWidenedOpenlyForAStartThatFails) {
  const std::string cart = InputFile("limited_cart");
  const Experiment far =
      Prepare(cart, {"initial.q=[15, 0]", "simulation.duration=30"});
  EXPECT_THAT(far.warnings, ::testing::Contains(HasSubstr("widened")));
  EXPECT_TRUE(Record(far).summary.settled());
  Experiment usual = Prepare(cart, {"simulation.duration=30"});
  EXPECT_THAT(usual.warnings, ::testing::IsEmpty());
  usual.scenario.initial_q = far.scenario.initial_q;
  EXPECT_FALSE(Record(usual).summary.settled());
}

TEST(BoxOfStarts, ADesignForARegionDoesBestInThatRegion) {
  const std::string cart = InputFile("limited_cart");
  const Experiment near = Prepare(
      cart, {"initial.q=[0, 0]", "region={q: [0.1, 0.1], v: [0.1, 0.1]}"});
  const Experiment far =
      Prepare(cart, {"initial.q=[0, 0]", "region={q: [8, 0.3], v: [1, 1]}"});
  const auto cost = [](const Experiment& box, const Experiment& design) {
    return box.search->box.Try(*design.laws[0], {1000, 100}).cost;
  };
  EXPECT_LT(cost(near, near), 0.9 * cost(near, far));
  EXPECT_LT(cost(far, far), 0.9 * cost(far, near));
}

TEST(BoxOfStarts, KeepsAMarginBeyondTheAssumedDelay) {
  const std::string cart =
      InputFile("limited_cart") + " --set 'initial.q=[0, 0]'";
  const double usual = CheckRows(cart)["delay_margin"]["figure"];
  const std::string delayed =
      fmt::format("{} --set actuators.delay={:.3f}", cart, usual + 0.002);
  EXPECT_GT(CheckRows(delayed)["delay_margin"]["figure"], 0.01);
}

TEST(BoxOfStarts, ACraneWithAHoistSettles) {
  const Experiment crane = Prepare(InputFile("hoist_crane"));
  EXPECT_NE(crane.shaping_law(), nullptr);
  EXPECT_TRUE(Record(crane).summary.settled());
}

TEST(BoxOfStarts, CheckGivesEachScoreAndSaysWhereTheLqrIsBetter) {
  nlohmann::json rows = CheckRows("cartpole/automatic.yaml");
  EXPECT_THAT(rows["box"]["message"], HasSubstr("starts up to"));
  EXPECT_GT(rows["recovered"]["figure"], 0.5);
  for (const char* row : {"score_ode", "score_wide", "score_lqr"})
    EXPECT_EQ(rows[row]["verdict"], "pass") << row;
  rows = CheckRows("puck/automatic.yaml");
  EXPECT_THAT(rows["score_pid"]["message"], HasSubstr("chosen"));
  EXPECT_THAT(rows["score_lqr"]["message"], HasSubstr("clearly better"));
}

TEST(QuickVerdict, AgreesWithTheFullLoop) {
  Experiment run =
      Prepare(InputFile("limited_cart"), {"simulation.settling_band=0.02"});
  Random random(4);
  int settled = 0;
  int lost = 0;
  for (int draw = 0; draw < 40; ++draw) {
    for (double& q : run.scenario.initial_q) q = random.Uniform(-1.4, 1.4);
    const std::optional<Summary> quick = QuickVerdict(run);
    if (!quick) continue;
    EXPECT_EQ(quick->settled(), Record(run).summary.settled()) << draw;
    ++(quick->settled() ? settled : lost);
  }
  EXPECT_GE(settled, 10);
  EXPECT_GE(lost, 5);
  EXPECT_FALSE(QuickVerdict(
      Prepare(InputFile("limited_cart"), {"actuators.delay=0.002"})));
}

TEST(QuickVerdict, ASweepOfVerdictsCountsTheSameRuns) {
  const Sandbox sandbox;
  const auto settled = [&](const std::string& verdicts) {
    const Outcome outcome = sandbox.Shell(
        fmt::format("kinshape sweep {} --json --out {} --set "
                    "'sweep={{verdicts: {}, samples: 30, "
                    "vary: {{initial.q.1: {{uniform: [-1.4, 1.4]}}}}}}'",
                    InputFile("limited_cart"), verdicts, verdicts));
    return nlohmann::json::parse(outcome.out)["settled"].get<int>();
  };
  const int full = settled("false");
  EXPECT_THAT(full, ::testing::AllOf(::testing::Gt(5), ::testing::Lt(28)));
  EXPECT_EQ(settled("true"), full);
}

}  // namespace
}  // namespace kinshape::testing
