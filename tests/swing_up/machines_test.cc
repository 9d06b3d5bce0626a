// Machines get up in MuJoCo, from hanging and from anywhere.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/support/random.h"
#include "testing/program.h"
#include "testing/swing_ups.h"

namespace kinshape::testing {
namespace {

using ::testing::IsEmpty;

// From the joints alone, whichever turn the loop calls the target.
void ExpectUpright(const Recording& run, const std::string& what) {
  const Sample& last = run.log.back();
  EXPECT_LT((last.q / 2).array().sin().abs().maxCoeff(), 1e-3) << what;
  EXPECT_TRUE(run.summary.settled()) << what;
  EXPECT_EQ(run["time_obstructed"], 0) << what;
}

class ShippedSwingUp : public ::testing::TestWithParam<const char*> {};

TEST_P(ShippedSwingUp, GetsUpFromHangingAndFromAnywhere) {
  const Experiment planned =
      Prepare(fmt::format("{}/swing_up.yaml", GetParam()),
              {"simulation.timestep=0.002"});
  const Recording run = Record(planned);
  ExpectUpright(run, "from hanging");
  EXPECT_TRUE(GetsUpAtOnce(run));
  EXPECT_EQ(run["time_saturated"], 0);
  EXPECT_TRUE(MeetsExpectations(run.summary, planned.scenario.expect));
  EXPECT_THAT(run.summary.warnings, IsEmpty());

  Random random(5);
  for (int start = 0; start < 12; ++start) {
    Experiment experiment = planned;
    for (double& q : experiment.scenario.initial_q)
      q = random.Uniform(-std::numbers::pi, std::numbers::pi);
    for (double& v : experiment.scenario.initial_v) v = random.Uniform(-3, 3);
    // Balanced the wrong way, it must be shaken loose.
    if (start < 2) {
      experiment.scenario.initial_q << start * std::numbers::pi,
          std::numbers::pi;
      experiment.scenario.initial_v.setZero();
    }
    experiment.scenario.simulation.log_period = 30;
    ExpectUpright(Record(experiment), fmt::format("start {}", start));
  }
}

INSTANTIATE_TEST_SUITE_P(Four, ShippedSwingUp,
                         ::testing::Values("pendubot", "acrobot", "cartpole",
                                           "furuta"),
                         [](const auto& info) { return info.param; });

// Version 2 of DFKI's simulation leaderboard.
double DfkiScore(const std::vector<Sample>& log, int driven) {
  constexpr double kStep = 0.002;
  double time = 0;
  double work = 0;
  double effort = 0;
  double speed = 0;
  double roughness = 0;
  for (std::size_t i = 0; i + 1 < log.size(); ++i) {
    const Vector& q = log[i].q;
    const double u = log[i].u[0];
    if (0.2 * std::cos(q[0]) + 0.3 * std::cos(q[0] + q[1]) <= 0.45)
      time = log[i + 1].time;
    work += std::abs(u * (log[i + 1].q[driven] - q[driven]));
    effort += kStep * u * u;
    speed += kStep * log[i].v.squaredNorm();
    roughness += std::pow(log[i + 1].u[0] - u, 2) / 5000;
  }
  double score = 1;
  for (const double cost : {time / 20, work / 60, effort / 20,
                            std::sqrt(roughness) / 0.1, speed / 400})
    score -= std::tanh(std::numbers::pi * cost) / 5;
  return score;
}

TEST(DfkiBenchmark, BothMachinesScoreNearTheLimit) {
  int driven = 0;
  for (const char* scenario : {kDfkiSwingUp, "acrobot/dfki_swing_up.yaml"}) {
    const Experiment experiment = Prepare(scenario);
    const Recording run = Record(experiment);
    ASSERT_EQ(run.log.size(), 5001);
    EXPECT_GE(DfkiScore(run.log, driven++), 0.69) << scenario;
    EXPECT_TRUE(MeetsExpectations(run.summary, experiment.scenario.expect));
    EXPECT_THAT(run.summary.warnings, IsEmpty());
  }
}

TEST(DfkiBenchmark, ThePendubotStaysUpOnAFlawedRig) {
  const std::string planned = Planned(kDfkiSwingUp);
  for (const char* perturbation :
       {"plant.parameters.m1=0.4711", "plant.parameters.m1=0.5759",
        "plant.parameters.m2=0.563", "plant.parameters.m2=0.6882",
        "actuators.delay=0.01", "actuators.lag=0.01",
        "sensors.velocity_noise=0.2", "simulation.control_period=0.02"}) {
    const Recording run = Record(Prepare(planned, {perturbation}));
    EXPECT_TRUE(GetsUpAtOnce(run)) << perturbation;
    double lowest = kInfinity;
    for (const Sample& sample : run.log) {
      if (sample.time > 3)
        lowest = std::min(lowest, 0.2 * std::cos(sample.q[0]) +
                                      0.3 * std::cos(sample.q.sum()));
    }
    EXPECT_GT(lowest, 0.49) << perturbation;
  }
}

TEST(AnyMachine, KeepsOffTheEndsOfAShortRail) {
  const Recording run =
      Record(Prepare("{system: {plugin: scene}, scene: short_rail.xml, "
                     "controller: {swing_up: true}, initial: {q: [0, pi]}}"));
  ExpectUpright(run, "");
  EXPECT_EQ(run["time_saturated"], 0);
  for (const Sample& sample : run.log) ASSERT_LT(std::abs(sample.q[0]), 0.3);
}

TEST(AnyMachine, WithLimitedTurnsHasAPlanForEitherSide) {
  const Sandbox sandbox;
  ASSERT_EQ(
      sandbox
          .Shell(
              R"(sed 's/name="pole" axis/name="pole" limited="true" range="-5 5" axis/' )" +
              Quote(SourceFolder() / "tests/models/short_rail.xml") +
              " > cabled.xml")
          .status,
      0);
  Experiment experiment =
      Prepare(fmt::format("{{system: {{plugin: scene}}, scene: {}, controller: "
                          "{{swing_up: true}}}}",
                          sandbox.Path("cabled.xml").string()));
  EXPECT_EQ(experiment.scenario.swing_up->plans.size(), 2);
  for (const double side : {-2.5, 2.5}) {
    experiment.scenario.initial_q[1] = side;
    const Recording run = Record(experiment);
    ExpectUpright(run, fmt::format("from {}", side));
    EXPECT_NEAR(run.log.back().q[1], 0, 1e-3);
  }
}

TEST(AnyMachine, ComesBackFromOutsideItsDomain) {
  for (const auto& [scenario, start] :
       {std::pair("pendubot/paper.yaml", "[3, 2]"),
        std::pair("vtol/fast.yaml", "[3, 3, pi]"),
        std::pair("published/cart_pole.yaml", "[pi, 1]")}) {
    std::vector<std::string> settings{std::string("initial.q=") + start,
                                      "simulation.duration=60",
                                      "simulation.timestep=0.002"};
    EXPECT_THAT(Refusal(scenario, settings),
                ::testing::HasSubstr("set controller.swing_up: true"))
        << scenario;
    settings.emplace_back("controller.swing_up=true");
    const Recording run = Record(Prepare(scenario, settings));
    EXPECT_GT(run["swing_up_time"], 0) << scenario;
    EXPECT_LT(run["final_error"], 1e-3) << scenario;
  }
}

TEST(AnyMachine, ThatHangsAtItsTargetIsOnlyCalmed) {
  const Experiment experiment = Prepare(
      "{system: {plugin: scene}, scene: tora.xml, controller: {swing_up: "
      "true}, initial: {q: [0.1, 2]}, simulation: {duration: 30}}");
  EXPECT_THAT(experiment.scenario.swing_up->plans, IsEmpty());
  const Recording run = Record(experiment);
  EXPECT_GT(TimesIn(run, Mode::kCalming), 0);
  EXPECT_EQ(TimesIn(run, Mode::kSwinging), 0);
  EXPECT_LT(run["final_error"], 1e-3);
}

TEST(AnyMachine, SpinsAWheelUpAndBack) {
  ExpectUpright(
      Record(Prepare("{system: {plugin: scene}, scene: wheel.xml, controller: "
                     "{swing_up: true}, initial: {q: [2, 1]}}")),
      "");
}

}  // namespace
}  // namespace kinshape::testing
