#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "testing/program.h"

namespace kinshape::testing {
namespace {

TEST(Tune, SettlesTheAircraftWithinSixSecondsAtThePapersPeaks) {
  const Sandbox sandbox;
  const Outcome tuned =
      sandbox.Shell("kinshape tune vtol/tune.yaml --out tuned.yaml --json");
  ASSERT_EQ(tuned.status, 0) << tuned.err;
  const Outcome run = sandbox.Shell(
      "kinshape run tuned.yaml --json --set 'expect={settling_time: 6, "
      "peak_input: [39.1, 15.6]}'");
  EXPECT_EQ(run.status, 0) << run.err;
  EXPECT_EQ(nlohmann::json::parse(run.out)["settling_time"],
            nlohmann::json::parse(tuned.out)["after"]["settling_time"]);
}

TEST(Tune, RaisesTheShareThatSettlesWhateverTheJobs) {
  const Sandbox sandbox;
  const std::string tune =
      "kinshape tune pendubot/basin.yaml --json --set 'tune={maximize: "
      "settled_share, evaluations: 100}' --set simulation.duration=8 "
      "--set 'sweep={samples: 8, vary: {initial.q.1: {uniform: [-1, 1]}}}' "
      "--out ";
  const Outcome outcome = sandbox.Shell(tune + "one.yaml --jobs 1");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto result = nlohmann::json::parse(outcome.out);
  EXPECT_GT(result["after"]["settled_share"],
            result["before"]["settled_share"]);
  ASSERT_EQ(sandbox.Shell(tune + "three.yaml --jobs 3").status, 0);
  EXPECT_EQ(sandbox.Read("one.yaml"), sandbox.Read("three.yaml"));
}

TEST(Tune, TakesTheWideSolverWhereItDoesBetterUnlessOneIsNamed) {
  const Sandbox sandbox;
  const std::string tune =
      "kinshape tune cartpole/automatic.yaml --set 'solver={a: 1, b: -16, "
      "schur: 100}' "
      "--set 'tune={maximize: settled_share, evaluations: 80}' --set "
      "'sweep.vary={initial.q.1: {values: [0.3, 0.9, 0.95]}}' --out ";
  ASSERT_EQ(sandbox.Shell(tune + "free.yaml").status, 0);
  EXPECT_THAT(sandbox.Read("free.yaml"), ::testing::HasSubstr("plugin: wide"));
  ASSERT_EQ(sandbox.Shell(tune + "named.yaml --set solver.plugin=ode").status,
            0);
  EXPECT_THAT(sandbox.Read("named.yaml"), ::testing::HasSubstr("plugin: ode"));
}

TEST(Tune, QuickensACartWithALimitedInputAndKeepsABoundOnAMargin) {
  const Sandbox sandbox;
  const std::string tune =
      "kinshape tune " + InputFile("limited_cart") + " --json --out ";
  const auto free =
      nlohmann::json::parse(sandbox.Shell(tune + "free.yaml").out);

  EXPECT_LT(free["after"]["peak_input"][0], 9.9);
  EXPECT_LT(free["after"]["settling_time"], 1.5);
  const auto margin = [&](const std::string& file) -> double {
    return nlohmann::json::parse(
        sandbox.Shell("kinshape check --json " + file).out)["delay_margin"];
  };
  const double wanted = 1.3 * margin("free.yaml");
  const Outcome bounded =
      sandbox.Shell(tune + "bounded.yaml --set tune.subject_to.delay_margin=" +
                    std::to_string(wanted));
  ASSERT_EQ(bounded.status, 0) << bounded.err;
  EXPECT_GE(margin("bounded.yaml"), wanted - 1e-6);
}

TEST(Tune, VariesTheWeightsOfTheLqr) {
  const Sandbox sandbox;
  const Outcome tuned = sandbox.Shell(
      "kinshape tune cartpole/automatic.yaml --json --out tuned.yaml --set "
      "expect=null "
      "--set 'controller={law: lqr, weights: {state: [1, 1, 1, 1], input: "
      "[1]}}' "
      "--set 'tune={minimize: settling_time, evaluations: 100}'");
  ASSERT_EQ(tuned.status, 0) << tuned.err;
  const auto result = nlohmann::json::parse(tuned.out);
  const auto run = nlohmann::json::parse(
      sandbox.Shell("kinshape run tuned.yaml --json").out);
  EXPECT_EQ(run["law"], "lqr");
  EXPECT_EQ(run["settling_time"], result["after"]["settling_time"]);
  EXPECT_LT(run["settling_time"],
            result["before"]["settling_time"].get<double>() / 2);
}

TEST(Tune, SaysWhenItFindsNothingBetter) {
  const Outcome outcome = Sandbox().Shell(
      "kinshape tune pendubot/paper.yaml --json --out same.yaml --set "
      "'tune={minimize: time_obstructed, evaluations: 20}'");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(nlohmann::json::parse(outcome.out)["improved"], false);
  EXPECT_THAT(outcome.err, ::testing::HasSubstr("no better design"));
}

TEST(Tune, VariesOnlyTheGainsOfATypedDesign) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(
      "kinshape tune published/wheel.yaml --json --out tuned.yaml --set "
      "controller.kv=1 "
      "--set 'tune={minimize: integrated_squared_error, evaluations: 60}'");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto result = nlohmann::json::parse(outcome.out);
  EXPECT_LT(result["after"]["integrated_squared_error"],
            result["before"]["integrated_squared_error"]);
  EXPECT_THAT(sandbox.Read("tuned.yaml"),
              ::testing::HasSubstr("md: [[a1, a2], [a2, a3]]"));
}

TEST(Tune, SaysSoIfTheBoundsCannotBeMet) {
  const Sandbox sandbox;
  // Hovering alone takes 9.81 N.
  const Outcome outcome = sandbox.Shell(
      "kinshape tune vtol/tune.yaml --out tuned.yaml --set tune.evaluations=40 "
      "--set 'tune.subject_to.peak_input=[5, 5]'");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, ::testing::HasSubstr("relax the bounds"));
}

}  // namespace
}  // namespace kinshape::testing
