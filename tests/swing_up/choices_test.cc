// What the user can ask of a swing-up, and what they are told.
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "testing/program.h"
#include "testing/swing_ups.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

TEST(SwingUpWeights, EachBuysWhatItNames) {
  struct Costs {
    double time = 0;
    double effort = 0;
    double roughness = 0;
    double speed = 0;
  };
  const auto costs = [](const std::string& weights) {
    const Recording run =
        Record(Prepare(kDfkiSwingUp, {"controller.swing_up=" + weights}));
    Costs sums{run["swing_up_time"], run["integrated_squared_input"]};
    for (std::size_t i = 1; i < run.log.size(); ++i) {
      sums.roughness += (run.log[i].u - run.log[i - 1].u).squaredNorm();
      sums.speed += run.log[i].v.squaredNorm();
    }
    return sums;
  };
  const Costs usual = costs("true");
  EXPECT_LT(costs("{time: 30}").time, 0.8 * usual.time);
  EXPECT_LT(costs("{effort: 30}").effort, 0.6 * usual.effort);
  EXPECT_LT(costs("{smoothness: 30}").roughness, 0.5 * usual.roughness);
  EXPECT_LT(costs("{speed: 30}").speed, 0.8 * usual.speed);
}

TEST(SwingUpWeights, AreTunedWithTheLaw) {
  const Sandbox sandbox;
  const Outcome tuned = sandbox.Shell(
      "kinshape tune pendubot/dfki_swing_up.yaml --out tuned.yaml --json --set "
      "simulation.duration=4 "
      "--set 'tune={minimize: swing_up_time, subject_to: {peak_input: 4}, "
      "evaluations: 30}'");
  ASSERT_EQ(tuned.status, 0) << tuned.err;
  const auto result = nlohmann::json::parse(tuned.out);
  EXPECT_LT(result["after"]["swing_up_time"],
            0.8 * result["before"]["swing_up_time"].get<double>());
  const auto run = nlohmann::json::parse(
      sandbox.Shell("kinshape run tuned.yaml --json").out);
  EXPECT_EQ(run["swing_up_time"], result["after"]["swing_up_time"]);
  EXPECT_LE(run["peak_input"][0], 4);
  EXPECT_TRUE(run["warnings"].empty());
}

TEST(NoSwingUp, NamesTheLimitThatBinds) {
  EXPECT_THAT(
      Refusal(kDfkiSwingUp, {"actuators.limit=0.02"}),
      HasSubstr("The active constraint is the input limit of 'shoulder', from "
                "-0.02 to 0.02 N m"));
  const Sandbox sandbox;
  const auto refusal = [&](const std::string& edit) {
    const Outcome outcome =
        sandbox.Shell("sed " + Quote(edit) + " " +
                      Quote(SourceFolder() / "tests/models/short_rail.xml") +
                      " > edited.xml && kinshape design edited.xml --out "
                      "edited.yaml --set controller.swing_up=true");
    EXPECT_EQ(outcome.status, 2);
    return outcome.err;
  };
  EXPECT_THAT(refusal("s/-0.3 0.3/-0.002 0.002/"),
              HasSubstr("The active constraint is the joint limit of 'cart'"));
  EXPECT_THAT(
      refusal(
          R"(s/name="pole" axis/name="pole" limited="true" range="-1 1" axis/)"),
      AllOf(HasSubstr("cannot hang"), HasSubstr("the joint limit of 'pole'")));
  EXPECT_THAT(
      refusal(
          R"(s/ contype="0" conaffinity="0"//; s/<worldbody>/&<geom type="plane" size="1 1 1" pos="0 0 -0.2"\/>/)"),
      AllOf(HasSubstr("cannot hang"),
            HasSubstr("The active constraint is a contact")));
}

TEST(SwingUpFiles, RepeatTheRunWhateverTheJobs) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(
      "kinshape run pendubot/dfki_swing_up.yaml --jobs 3 --out first && "
      "kinshape run pendubot/dfki_swing_up.yaml --jobs 1 --out alone && "
      "kinshape run first/scenario.yaml --out again && diff -r first alone && "
      "diff -r first again && "
      "kinshape report first && kinshape run pendubot/dfki.yaml --out plain");
  ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  EXPECT_THAT(sandbox.Read("first/log.csv"),
              AllOf(HasSubstr(",mode\n"), HasSubstr(",1\n"),
                    ::testing::EndsWith(",0\n")));
  EXPECT_THAT(sandbox.Read("first/report.html"),
              AllOf(HasSubstr("swing_up_time"), HasSubstr("Swing-up mode")));
  for (const char* file :
       {"plain/log.csv", "plain/summary.json", "plain/scenario.yaml"})
    EXPECT_THAT(sandbox.Read(file),
                AllOf(Not(HasSubstr("swing_up")), Not(HasSubstr(",mode"))))
        << file;
}

TEST(SwingUpFiles, ASweepHasTheTimeOfEachHandOver) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(
      "kinshape sweep pendubot/dfki_swing_up.yaml --out sweep --json "
      "--set 'sweep.vary={system.parameters.m2: {values: [0.55, 0.7]}, "
      "initial.q.0: {values: [0.02, 2]}}' && "
      "kinshape report sweep >&2");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(nlohmann::json::parse(outcome.out)["settled"], 4);
  EXPECT_THAT(sandbox.Read("sweep/runs.csv"), HasSubstr(",swing_up_time,"));
}

TEST(SwingUpFiles, APlanThatNoLongerSuitsIsMadeAgain) {
  const std::string planned = Planned(kDfkiSwingUp);
  for (const auto& [change, reason] :
       {std::pair("system.parameters.m2=0.8", "no motion of this machine"),
        std::pair("actuators.limit=2.5", "passes an input limit"),
        std::pair("controller.target=[0.1, -0.1]", "another target"),
        std::pair("controller.swing_up.time=2", "other weights"),
        std::pair("controller.swing_up.plans.0.calming=[1e300]", "`calming`"),
        std::pair("controller.swing_up.plans.0.duration=1e300",
                  "too far apart")}) {
    const Experiment experiment = Prepare(planned, {change});
    EXPECT_THAT(experiment.warnings, ::testing::ElementsAre(HasSubstr(reason)));
    const Recording run = Record(experiment);
    EXPECT_TRUE(GetsUpAtOnce(run)) << change;
    EXPECT_EQ(run["time_saturated"], 0) << change;
    EXPECT_LT(run["final_error"], 1e-4) << change;
  }
}

TEST(SwingUpWeights, NeverMakeAFeasibleSwingUpFail) {
  int replaced = 0;
  for (const auto& [machine, weights] :
       {std::pair("scene: long_pole.xml, initial: {q: [0, pi]}",
                  "{time: 100, reserve: 0.05}"),
        {"scene: ../inputs/weak_wheel.xml, initial: {q: [pi, 0]}",
         "{reserve: 0.9}"}}) {
    const Experiment experiment = Prepare(fmt::format(
        "{{system: {{plugin: scene}}, {}, controller: {{swing_up: {}}}}}",
        machine, weights));
    replaced += static_cast<int>(std::ranges::count_if(
        experiment.warnings, [](const std::string& warning) {
          return warning.find("so the plan is one for") != std::string::npos;
        }));
    EXPECT_LT(Record(experiment)["final_error"], 1e-3) << weights;
  }
  EXPECT_GT(replaced, 0);
}

// 1 unit of this motor's control is 0.008 N m.
TEST(SwingUpMessages, GiveUnitsAndNoAdviceThatIsUsedUp) {
  EXPECT_THAT(
      Refusal("{system: {plugin: scene}, scene: ../inputs/weak_wheel.xml}",
              {"controller.swing_up={reserve: 0.02}", "actuators.limit=0.3"}),
      AllOf(::testing::ContainsRegex(
                "takes -?[0-9.]+ units of 'volts' .0.1[0-9]* N m on 'wheel'"),
            ::testing::EndsWith("Raise it")));
}

TEST(SwingUpKeys, AreRefusedWithTheFix) {
  const std::string plain = "pendubot/dfki.yaml";
  EXPECT_THAT(Refusal(plain, {"controller.swing_up=soon"}), HasSubstr("true"));
  EXPECT_THAT(Refusal(plain, {"controller.swing_up=true",
                              "controller.swing_up.efort=2"}),
              HasSubstr("did you mean 'effort'"));
  EXPECT_THAT(Refusal(plain, {"controller.swing_up.time=0"}),
              HasSubstr("from 0.001 to 1000"));
  EXPECT_THAT(Refusal(plain, {"controller.swing_up.reserve=1"}),
              HasSubstr("from 0.02 to 0.9"));
  EXPECT_THAT(Refusal(plain, {"controller.swing_up.plans=[{entry: 1}]"}),
              HasSubstr("delete controller.swing_up.plans"));
  EXPECT_THAT(Refusal(plain, {"expect.swing_up_time=3"}),
              HasSubstr("set controller.swing_up: true"));
}

TEST(SwingUpLoop, FollowsAScheduleAndLeavesANearStartToTheLaw) {
  const std::vector<std::string> settings{
      "simulation.duration=25", "simulation.timestep=0.002",
      "controller.schedule=[{time: 12, target: [0.1, -0.1]}]", "expect={}"};
  const Recording alone = Record(Prepare("pendubot/paper.yaml", settings));
  std::vector<std::string> with_key = settings;
  with_key.emplace_back("controller.swing_up=true");
  Experiment experiment = Prepare("pendubot/paper.yaml", with_key);
  const Recording wrapped = Record(experiment);
  EXPECT_EQ(wrapped["swing_up_time"], 0);
  for (const int row : {100, 1300})
    EXPECT_EQ(wrapped.log[row].q, alone.log[row].q);
  EXPECT_EQ(wrapped["energy_balance_error"], alone["energy_balance_error"]);

  experiment.scenario.effects.pushes = {{13, 0.2, Eigen::Vector2d(0, 60)}};
  experiment.scenario.simulation.duration = 40;
  const Recording pushed = Record(experiment);
  EXPECT_GT(pushed["swing_up_time"], 13) << "the push did not throw it over";
  EXPECT_NEAR(std::sin(pushed.log.back().q[0]), std::sin(0.1), 1e-3);
}

TEST(SwingUpLoop, IsTheSameWithEitherIntegratorAndKeepsItsEnergyBalance) {
  const std::string planned = Planned(
      kDfkiSwingUp, {"simulation={plant: model, timestep: 0.0005, duration: 4}",
                     "plant.parameters.m2=0.6"});
  const Recording fixed = Record(Prepare(planned));
  const Recording adaptive =
      Record(Prepare(planned, {"simulation.integrator=adaptive"}));
  EXPECT_LT((fixed.log[150].q - adaptive.log[150].q).norm(), 1e-6);
  EXPECT_NEAR(fixed["swing_up_time"], adaptive["swing_up_time"], 0.005);
  EXPECT_LT(
      Record(Prepare(planned, {"plant.parameters={}"}))["energy_balance_error"],
      1e-6);
}

}  // namespace
}  // namespace kinshape::testing
