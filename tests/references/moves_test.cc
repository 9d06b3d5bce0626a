// Planned moves and paths, run in MuJoCo.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/support/random.h"
#include "testing/program.h"
#include "testing/swing_ups.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

// The largest value of `measure` from the time `from` on.
template <class Measure>
double WorstFrom(const Recording& run, double from, const Measure& measure) {
  double most = -kInfinity;
  for (const Sample& sample : run.log) {
    if (sample.time >= from) most = std::max(most, measure(sample));
  }
  return most;
}

std::string SaidOf(const Experiment& experiment, const std::string& name) {
  const auto found =
      std::ranges::find(experiment.findings, name, &Finding::name);
  return found == experiment.findings.end() ? "" : found->message;
}

TEST(Moves, LeaveBothCranesWithoutASwing) {
  for (const std::string duration : {"2.5", "fastest"}) {
    for (const auto& [scenario, goal] :
         {std::pair("spidercrane/move.yaml", "[0.7, 0, 0]"),
          std::pair("gantry/move.yaml", "[1, 0.8, 0, 0]")}) {
      const Experiment experiment = Prepare(
          scenario,
          {fmt::format(
              "controller.schedule=[{{time: 0, target: {}, duration: {}}}]",
              goal, duration)});
      const Recording run = Record(experiment);
      const Vector& target = experiment.scenario.schedule[0].target;
      EXPECT_LT(WorstFrom(run, 2.5,
                          [&](const Sample& sample) {
                            return (sample.q - target).norm();
                          }),
                1e-3)
          << scenario << duration;
      EXPECT_GT(WorstFrom(run, 0,
                          [](const Sample& sample) {
                            return std::abs(sample.target[2]);
                          }),
                0.05);
      EXPECT_EQ(run["time_saturated"], 0);
      EXPECT_THAT(run.summary.warnings, IsEmpty());
    }
  }
}

TEST(Moves, SayHowLongTheyNeedAndThatIsEnough) {
  const auto schedule = [](const std::string& seconds) {
    return "controller.schedule=[{time: 1, target: [0.7, 0, 0], duration: " +
           seconds + "}]";
  };
  const std::string refusal =
      Refusal("spidercrane/move.yaml", {schedule("0.3")});
  ASSERT_THAT(refusal, HasSubstr("too short"));
  const double needed = std::stod(refusal.substr(refusal.find("needs ") + 6));
  EXPECT_THAT(Record(Prepare("spidercrane/move.yaml",
                             {schedule(fmt::format("{}", needed))}))
                  .summary.warnings,
              IsEmpty());
  EXPECT_THAT(
      Refusal("spidercrane/move.yaml", {"controller.schedule.1.time=2"}),
      HasSubstr("lasts until t = 3.5 s"));
  EXPECT_THAT(Refusal("spidercrane/move.yaml", {schedule("soon")}),
              HasSubstr("or `fastest`"));
  EXPECT_THAT(Refusal("spidercrane/move.yaml", {schedule("1e7")}),
              HasSubstr("s at most"));
}

constexpr const char* kFoldAndBack =
    "controller.schedule=[{time: 1, target: [pi, -pi], duration: fastest}, "
    "{time: 4, target: [0.4, -0.4], duration: 1.5}]";

TEST(Moves, TakeAPendubotBetweenEquilibriaOnARigToo) {
  for (const char* rig :
       {"sensors.velocity=measured", "sensors.velocity=estimated",
        "controller.integral=true", "controller.swing_up=true"}) {
    const Experiment experiment =
        Prepare("pendubot/dfki.yaml",
                {kFoldAndBack, rig, "initial={}", "simulation.duration=9"});
    const Recording run = Record(experiment);
    EXPECT_THAT(SaidOf(experiment, "move"), HasSubstr("time-varying LQR"));
    EXPECT_NEAR(run.log[390].q[0], std::numbers::pi, 2e-3) << rig;
    EXPECT_NEAR(run.log.back().q[0], 0.4, 1e-3) << rig;
    EXPECT_TRUE(std::isnan(run.log[450].shaped_energy));
  }
}

TEST(Moves, KeepABalancersGrip) {
  const Recording run = Record(Prepare(
      "two_wheeler/automatic.yaml", {"controller.schedule=[{time: 2, target: "
                                     "[2, 2, 0], duration: fastest}]"}));
  EXPECT_THAT(run.summary.warnings, IsEmpty());
  EXPECT_NEAR(run.log.back().q[0], 2, 1e-3);
}

constexpr const char* kCircle =
    "controller.path={x: 2 * cos(pi * t / 5), y: 2 * sin(pi * t / 5)}";
constexpr const char* kSine = "controller.path={cart: sin(2 * pi * t / 3)}";

double OffCircle(const Sample& sample) {
  const double angle = std::numbers::pi * sample.time / 5;
  return std::hypot(sample.q[0] - 2 * std::cos(angle),
                    sample.q[1] - 2 * std::sin(angle));
}

double OffSine(const Sample& sample) {
  return std::abs(sample.q[0] -
                  std::sin(2 * std::numbers::pi * sample.time / 3));
}

TEST(Paths, HoldTheVtolOnACircleEvenIfItIsHeavier) {
  EXPECT_LT(WorstFrom(Record(Prepare("vtol/figure_eight.yaml", {kCircle})), 10,
                      OffCircle),
            0.01);
  for (const char* scenario : {"vtol/figure_eight.yaml", "vtol/fast.yaml"}) {
    for (const char* heavier :
         {"actuators.gain=1 / 1.1", "plant.parameters.gravity=1.1 * 9.81"}) {
      const Recording run = Record(
          Prepare(scenario, {kCircle, heavier, "controller.integral=true",
                             "initial={}", "simulation.duration=25"}));
      EXPECT_LT(WorstFrom(run, 12, OffCircle), 0.05) << scenario << heavier;
    }
  }
}

TEST(Paths, HoldTheCartPoleOnASineAfterASwingUpAndFromEncoders) {
  for (const char* setting : {"initial.q=[0, 0]", "sensors.velocity=estimated",
                              "controller.swing_up.replan=true"}) {
    const Recording run = Record(Prepare(
        "cartpole/swing_up.yaml", {kSine, setting, "simulation.duration=20"}));
    EXPECT_LT(WorstFrom(run, 10, OffSine), 0.01) << setting;
    EXPECT_NEAR(run["tracking_error"], WorstFrom(run, 10, OffSine), 1e-4);
  }
}

// For small motions, x'' = g theta - l theta'' gives the lean in closed form.
// Before a turn at t = 5 it grows as exp(sqrt(g / l) t).
TEST(Paths, LeanBeforeTheyTurn) {
  const Experiment experiment = Prepare(
      "cartpole/automatic.yaml",
      {"controller.path={cart: 0.05 * exp(-(3 * (t - 5))^2)}", "initial={}"});
  const Linearization model(*experiment.model.system,
                            experiment.scenario.target);
  const double rate = std::sqrt(-model.stiffness(1, 1) / model.inertia(1, 1));
  const Recording run = Record(experiment);
  EXPECT_LT(std::abs(run.log[380].q[0]), 1e-5);
  EXPECT_NEAR(std::log(run.log[380].q[1] / run.log[340].q[1]) / 0.4, rate,
              0.02 * rate);
}

TEST(Paths, ComeFromAFileAndTheResultsRunAgain) {
  const Sandbox sandbox;
  sandbox.Write("route.csv", "time,x,y\n0,0,0\n3,2,1\n6,2,3\n9,0,0");
  const Outcome outcome = sandbox.Shell(
      "kinshape run vtol/figure_eight.yaml --set controller.path=route.csv "
      "--out a && kinshape run a/scenario.yaml --out b && cmp a/log.csv "
      "b/log.csv && kinshape report a && "
      "kinshape sweep a/scenario.yaml --out s --set "
      "'sweep.vary={actuators.gain: {values: [1, 1.01]}}'");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(sandbox.Read("a/report.html"), HasSubstr("of its path"));
  EXPECT_THAT(sandbox.Read("s/runs.csv"), HasSubstr("tracking_error"));
  const Recording run = Record(
      Prepare("vtol/figure_eight.yaml",
              {"controller.path=" + sandbox.Path("route.csv").string()}));
  EXPECT_LT((run.log[600].q.head(2) - Eigen::Vector2d(2, 3)).norm(), 0.01);
  EXPECT_LT(run.log.back().q.norm(), 1e-3);
  for (const auto& [text, reason] :
       {std::pair("time,x,z\n0,0,0\n1,1,1\n", "'z' is no coordinate"),
        std::pair("time,x\n1,0\n1,1\n", "rise"),
        std::pair("time,x\n0,0\n1,\n", "finite"),
        std::pair("time,x\n0,0\n", "two rows")}) {
    sandbox.Write("bad.csv", text);
    EXPECT_THAT(
        Refusal("vtol/figure_eight.yaml",
                {"controller.path=" + sandbox.Path("bad.csv").string()}),
        HasSubstr(reason));
  }
}

TEST(Paths, AreRefusedWithTheTimeAndTheLimit) {
  for (const auto& [path, reason] :
       {std::pair("{cart: abs(t - 3)}", "at t = 2.9"),
        std::pair("{cart: 3 * sin(3 * t)}", "input limit, that of 'cart'"),
        std::pair("{cart: t, pole: 0}", "prescribes 2"),
        std::pair("{cart: sqrt(2 - t)}", "no finite value at t = 2"),
        std::pair("{kart: t}", "did you mean 'cart'"),
        std::pair("{cart: x}", "'x'")})
    EXPECT_THAT(Refusal("cartpole/automatic.yaml",
                        {std::string("controller.path=") + path}),
                HasSubstr(reason));
  EXPECT_THAT(Refusal("spidercrane/paper.yaml",
                      {"controller.path={y: -0.5 + 0.3 * cos(7 * t)}"}),
              HasSubstr("tension"));
  EXPECT_THAT(Refusal("gantry/move.yaml", {"controller.path={bridge: t}"}),
              HasSubstr("either a path or"));
}

TEST(Export, FollowsSchedulesMovesAndPaths) {
  const Sandbox sandbox;
  for (const std::string& arguments :
       {std::string("gantry/move.yaml"),
        std::string("two_wheeler/automatic.yaml"),
        std::string("vtol/figure_eight.yaml"),
        "pendubot/dfki.yaml --set simulation.duration=9 --set "
        "controller.swing_up=true --set " +
            Quote(kFoldAndBack)}) {
    const Outcome outcome = sandbox.Shell(
        "kinshape export " + arguments +
        " --out c --force --precision single --json && cc -std=c99 -O2 -Wall "
        "-Wextra -Wshadow -pedantic -Werror -c c/controller.c");
    ASSERT_EQ(outcome.status, 0) << arguments << outcome.err;
    const auto figures =
        nlohmann::json::parse(outcome.out)["closed_loop"]["figures"];
    EXPECT_LT(figures["final_error"], 0.01) << arguments;
    EXPECT_GT(figures["integrated_squared_input"], 0) << arguments;
  }
}

TEST(Path, IsJoinedAlikeByTheLoopAndByAControllerAfterASwingUp) {
  const Experiment experiment = Prepare(
      "cartpole/swing_up.yaml",
      {"controller.path={cart: 0.2 * sin(t)}", "expect={}", "sweep=null",
       "simulation={duration: 6, control_period: 0.002, log_period: 0.002}"});
  const Recording run = Record(experiment);
  EXPECT_EQ(run.log.back().mode, Mode::kHolding);
  const auto controller = experiment.laws[0]->MakeController();
  Control control;
  for (const Sample& sample : run.log) {
    ASSERT_TRUE(controller->Evaluate(sample.q, sample.v, control));
    ASSERT_NEAR(control.u[0], sample.u[0], 1e-6) << sample.time;
  }
  // The turn that the pole has made is no travel of the target.
  const Sample& start = run.log.front();
  EXPECT_NEAR(run.summary.settling_band[0],
              0.02 * (start.q - start.target).lpNorm<Eigen::Infinity>(), 1e-12);
}

}  // namespace
}  // namespace kinshape::testing
