// Integral action, estimated velocities and friction, on MuJoCo's plant.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/control/rig/estimator.h"
#include "kinshape/shaping/checks/checks.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kWithIntegral = "controller.integral=true";
constexpr const char* kWithEstimator = "sensors.velocity=estimated";

std::string Lasting(const std::string& force) {
  return "pushes=[{time: 0, duration: 1000, force: " + force + "}]";
}

Vector FinalOffset(const Recording& run) {
  return run.log.back().q - run.log.back().target;
}

const Finding& FindingNamed(const Experiment& experiment,
                            const std::string& name) {
  return experiment.findings.at(
      std::ranges::find(experiment.findings, name, &Finding::name) -
      experiment.findings.begin());
}

TEST(Integral, RemovesTheErrorOfAWrongMassOrAConstantForce) {
  for (const auto& [scenario, flaw] :
       {std::pair<std::string, std::string>{"spidercrane/paper.yaml",
                                            "plant.parameters.load_mass=1.2"},
        {"spidercrane/paper.yaml", "plant.parameters.load_mass=0.8"},
        {"vtol/fast.yaml", "plant.parameters.gravity=1.1 * 9.81"},
        {"pendubot/paper.yaml", Lasting("[2, 0]")}}) {
    std::vector<std::string> settings{flaw, "simulation.duration=30",
                                      "simulation.timestep=0.002"};
    EXPECT_GT(Record(Prepare(scenario, settings))["final_error"], 0.02) << flaw;
    settings.emplace_back(kWithIntegral);
    EXPECT_LT(Record(Prepare(scenario, settings))["final_error"], 1e-3) << flaw;
    settings.emplace_back(kWithEstimator);
    EXPECT_LT(Record(Prepare(scenario, settings))["final_error"], 1e-3) << flaw;
  }
}

// Where the free joint comes to rest follows from statics.
TEST(Integral, LeansTheFreeJointAgainstAForceThatNoInputCanCancel) {
  Random random(14);
  for (int sample = 0; sample < 3; ++sample) {
    const double wind = random.Uniform(-3, 3);
    const double torque = random.Uniform(-0.4, 0.4);
    const auto rest = [](const char* scenario, const std::string& force) {
      return FinalOffset(Record(
          Prepare(scenario, {kWithIntegral, Lasting(force), "initial=null",
                             "simulation={duration: 50, timestep: 0.005}"})));
    };
    const Vector aircraft =
        rest("vtol/fast.yaml", fmt::format("[{}, 0, 0]", wind));
    EXPECT_LT((aircraft - Eigen::Vector3d(0, 0, std::atan(wind / 9.81))).norm(),
              1e-5)
        << wind;
    const Vector pendubot =
        rest("pendubot/paper.yaml", fmt::format("[0, {}]", torque));
    EXPECT_LT((pendubot - Eigen::Vector2d(0, -std::asin(torque / 9.81))).norm(),
              1e-7)
        << torque;
  }
  // A beam must tilt to hold its ball, so there the ball is brought home.
  const Experiment beam =
      Prepare("published/ball_beam.yaml",
              {kWithIntegral, Lasting("[0.5, 0]"), "simulation.duration=30"});
  EXPECT_LT(
      (FinalOffset(Record(beam)) - Eigen::Vector2d(0, std::asin(0.5 / 9.81)))
          .norm(),
      1e-6);
  EXPECT_THAT(FindingNamed(beam, "integral").message,
              HasSubstr("'beam' alone"));
}

TEST(Integral, DecaysAtThePoleThatCheckGives) {
  const Experiment experiment =
      Prepare("spidercrane/paper.yaml",
              {"controller.integral=8", Lasting("[0, -0.1, 0]"), "initial=null",
               "simulation={duration: 40, log_period: 10, timestep: 0.005}"});
  const Recording run = Record(experiment);
  EXPECT_NEAR(std::log(run.log[4].q[1] / run.log[3].q[1]) / 10,
              FindingNamed(experiment, "poles").figure, 1e-3);
  EXPECT_EQ(ClosedLoopPoles(*experiment.laws[0]).size(), 9);
}

TEST(Integral, WarnsOfATimeConstantThatAWrongInertiaMakesUnstable) {
  for (const bool quick : {false, true}) {
    const Experiment experiment =
        Prepare("pendubot/paper.yaml",
                {quick ? "controller.integral=0.01" : kWithIntegral,
                 "plant.parameters.i2=0.3", "initial.q=[0.05, 0]"});
    EXPECT_EQ(FindingNamed(experiment, "integral").verdict == Verdict::kWarn,
              quick);
    EXPECT_NE(Record(experiment).summary.settled(), quick);
  }
}

TEST(Integral, LeavesTheRightModelsMotionAlone) {
  const Recording plain = Record(Prepare("pendubot/paper.yaml"));
  for (const char* integrator :
       {"simulation.integrator=rk4", "simulation.integrator=adaptive"}) {
    const Recording run =
        Record(Prepare("pendubot/paper.yaml", {kWithIntegral, integrator}));
    EXPECT_NEAR(run["settling_time"], plain["settling_time"], 0.05);
    EXPECT_NEAR(run["peak_error"], plain["peak_error"], 0.02);
  }
}

// The longer an integrator is held back, the further it would overshoot.
TEST(Integral, DoesNotWindUpAtALimit) {
  const auto overshoot = [](double seconds) {
    const Recording run = Record(Prepare(
        "spidercrane/paper.yaml",
        {kWithIntegral, "initial=null", "actuators.limit=[5, 16]",
         "plant.viscous_friction=[0, 3, 0]",
         fmt::format("pushes=[{{time: 0, duration: {}, force: [0, -1.3, 0]}}]",
                     seconds),
         fmt::format("simulation={{duration: {}, timestep: 0.005}}",
                     seconds + 60)}));
    EXPECT_GT(run["time_saturated"], seconds / 2);
    EXPECT_LT(run["final_error"], 1e-3);
    double highest = 0;
    for (const Sample& sample : run.log)
      highest = std::max(highest, sample.q[1]);
    return highest;
  };
  EXPECT_LE(overshoot(60), overshoot(10));
}

TEST(Integral, SurvivesASwingUpAFallAndANewTarget) {
  const Recording run = Record(Prepare(
      "pendubot/dfki_swing_up.yaml",
      {kWithIntegral, "plant.parameters.m2=0.65", "simulation.duration=30",
       "pushes=[{time: 0, duration: 99, force: [0.1, 0]}, {time: 8, duration: "
       "0.1, force: [0, 20]}]"}));
  EXPECT_GT(run["swing_up_time"], 8);
  EXPECT_LT(run["final_error"], 1e-3);

  const Recording moved = Record(
      Prepare("spidercrane/paper.yaml",
              {kWithIntegral, kWithEstimator, "plant.parameters.load_mass=1.2",
               "initial=null",
               "controller.schedule=[{time: 15, target: [0.2, 0, 0]}]"}));
  // The load sags while its weight is learnt, and not again.
  std::array<double, 2> sag{};
  for (const Sample& sample : moved.log) {
    double& deepest = sag[sample.time < 15 ? 0 : 1];
    deepest = std::max(deepest, -sample.q[1]);
  }
  EXPECT_LT(sag[1], sag[0] / 10);
}

TEST(Estimator, FollowsAnAccelerationThatTheModelLacks) {
  Random random(14);
  VelocityEstimator estimator(1, 50);
  double time = 0;
  const auto position = [&] { return 2 * time + 1.5 * time * time; };
  while (time < 1) {
    const double before = position();
    const double seconds = random.Uniform(0.001, 0.003);
    time += seconds;
    estimator.Update(seconds, Vector::Constant(1, position() - before),
                     Vector::Constant(1, -4));
  }
  EXPECT_NEAR(estimator.velocity()[0], 2 + 3 * time, 1e-9);
}

TEST(Estimator, SeesNoVelocityAndDoesAsWellAsATachometer) {
  for (const char* scenario :
       {"pendubot/paper.yaml", "vtol/fast.yaml", "spidercrane/paper.yaml",
        "furuta/automatic.yaml"}) {
    const Recording run = Record(
        Prepare(scenario, {kWithEstimator, "sensors.velocity_noise=100"}));
    EXPECT_NEAR(run["settling_time"],
                Record(Prepare(scenario))["settling_time"], 0.05)
        << scenario;
  }
}

TEST(Estimator, SlowsDownForCoarseEncodersAndPredictsTheirNoise) {
  const auto with_noise = [](double noise) {
    return Prepare("pendubot/paper.yaml",
                   {kWithEstimator, "initial=null",
                    fmt::format("sensors.position_noise={}", noise)});
  };
  const Experiment coarse = with_noise(1e-3);
  const double bandwidth = coarse.scenario.rig.bandwidth.value();
  EXPECT_LT(bandwidth, with_noise(1e-6).scenario.rig.bandwidth.value() / 2);

  const Law& law = *coarse.laws[0];
  const double unit =
      NaturalScale(coarse.info(), {law.system(), law.target()}).input[0];
  const double predicted =
      unit * InputNoise(law, coarse.limits, 0.001, Vector::Constant(2, 1e-3),
                        bandwidth);
  EXPECT_NEAR(
      std::sqrt(Record(coarse)["integrated_squared_input"] / 20) / predicted, 1,
      0.4);
}

TEST(Estimator, TakesAnEncoderThatWrapsRound) {
  const Experiment experiment = Prepare("pendubot/dfki_rig.yaml");
  const auto plain = experiment.laws[0]->MakeController();
  const auto wrapped = experiment.laws[0]->MakeController();
  Control expected;
  Control control;
  for (int step = 0; step < 20; ++step) {
    const Vector q = Eigen::Vector2d(3.1 + 0.005 * step, 1);
    ASSERT_TRUE(plain->Evaluate(q, {}, expected));
    ASSERT_TRUE(wrapped->Evaluate(
        Eigen::Vector2d(std::remainder(q[0], 2 * std::numbers::pi), 1), {},
        control));
    EXPECT_NEAR(control.u[0], expected.u[0], 1e-8);
  }
}

TEST(Friction, CompensatedWhollyLeavesTheFrictionlessMotion) {
  const std::string friction =
      "plant={viscous_friction: [3, 0], coulomb_friction: [2, 0], "
      "friction_velocity: 0.1}";
  const auto at_one_second = [](const std::vector<std::string>& settings) {
    return Record(Prepare("pendubot/paper.yaml", settings)).log.at(100).q;
  };
  const Vector ideal = at_one_second({});
  EXPECT_GT((at_one_second({friction}) - ideal).norm(), 0.01);
  EXPECT_LT((at_one_second({friction, "controller.friction=true",
                            "controller.friction.share=1"}) -
             ideal)
                .norm(),
            1e-9);
}

TEST(Friction, IsTakenFromTheModelFile) {
  const auto wander = [](const char* setting) {
    const Experiment experiment = Prepare(
        "{system: {plugin: scene}, scene: sticky_cart.xml, initial: {q: [0, "
        "0.1]},"
        " controller: {weights: {state: [1, 1, 0, 0], input: [0.1]}}}",
        {setting});
    return Record(experiment)["integrated_squared_error"];
  };
  EXPECT_LT(wander("controller.friction=true"),
            wander("controller.friction=false") / 5);
}

double LowestTip(const Recording& run, double from) {
  double lowest = kInfinity;
  for (const Sample& sample : run.log) {
    if (sample.time >= from)
      lowest = std::min(
          lowest, 0.2 * std::cos(sample.q[0]) + 0.3 * std::cos(sample.q.sum()));
  }
  return lowest;
}

TEST(DfkiRig, SwingsUpFromEncodersAndStaysUpForThirtySeconds) {
  Experiment experiment = Prepare("pendubot/dfki_rig.yaml");
  const Recording run = Record(experiment);
  EXPECT_TRUE(MeetsExpectations(run.summary, experiment.scenario.expect));
  EXPECT_GE(run.log.back().time, 33);
  EXPECT_GT(LowestTip(run, 3), 0.45);
  EXPECT_LE(run["peak_input"], 6);

  Random random(14);
  experiment.scenario.simulation.duration = 12;
  for (int start = 0; start < 3; ++start) {
    for (double& q : experiment.scenario.initial_q) q = random.Uniform(-3, 3);
    EXPECT_GT(LowestTip(Record(experiment), 8), 0.45) << start;
  }
}

TEST(DfkiRig, IsDesignedAutomaticallyUnderItsEffects) {
  const std::string friction =
      "plant={viscous_friction: 0.001, coulomb_friction: [0.16, 0.12]}";
  Experiment ideal = Prepare("pendubot/dfki.yaml");
  const Experiment tried = Prepare("pendubot/dfki.yaml", {friction});
  ideal.scenario.effects = tried.scenario.effects;
  EXPECT_LT(LowestTip(Record(ideal), 0), 0);
  EXPECT_GT(LowestTip(Record(tried), 2), 0.45);
  EXPECT_THAT(tried.warnings,
              ::testing::Contains(HasSubstr("the best stayed within")));

  const Experiment swung =
      Prepare("pendubot/dfki_rig.yaml",
              {"controller.weights=null", "controller.swing_up=true",
               "simulation.duration=15"});
  EXPECT_GT(LowestTip(Record(swung), 3), 0.45);
}

TEST(RigKeys, AreFilledInAndRunAgainAsTheyAre) {
  const Experiment first = Prepare("pendubot/dfki_rig.yaml",
                                   {kWithIntegral, "simulation.duration=3"});
  const std::string filled = WriteScenario(first.scenario).Yaml();
  EXPECT_THAT(filled, HasSubstr("bandwidth: "));
  EXPECT_THAT(filled, ::testing::Not(HasSubstr("integral: true")));
  const Experiment again = Prepare(filled);
  EXPECT_EQ(WriteScenario(again.scenario).Yaml(), filled);
  EXPECT_EQ(Record(again).log.back().q, Record(first).log.back().q);
}

TEST(RigKeys, AreRefusedWithTheFix) {
  for (const auto& [setting, fix] :
       {std::pair{"controller.integral=-1", "positive time constant"},
        {"controller.friction=0.5", "or a map"},
        {"controller.friction.share=1.2", "from 0 to 1"},
        {"controller.friction.colomb=1", "'coulomb'"},
        {"sensors.velocity=estimate", "'estimated'"},
        {"sensors.bandwidth=0", "positive"}}) {
    EXPECT_THAT(Refusal("pendubot/paper.yaml", {setting}), HasSubstr(fix));
  }
  EXPECT_THAT(Refusal("pendubot/paper.yaml",
                      {kWithEstimator, "simulation.integrator=adaptive"}),
              HasSubstr("use rk4"));
  EXPECT_THAT(
      Prepare("pendubot/paper.yaml", {"controller.friction=true"}).warnings,
      ::testing::Contains(HasSubstr("nothing to compensate")));
}

}  // namespace
}  // namespace kinshape::testing
