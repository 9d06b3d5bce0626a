// Integral action on MuJoCo's plant, against statics.
#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/model/feedback.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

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
  for (const auto& [scenario, perturbation] :
       {std::pair<std::string, std::string>{"spidercrane/paper.yaml",
                                            "plant.parameters.load_mass=1.2"},
        {"spidercrane/paper.yaml", "plant.parameters.load_mass=0.8"},
        {"vtol/fast.yaml", "plant.parameters.gravity=1.1 * 9.81"},
        {"pendubot/paper.yaml", Lasting("[2, 0]")}}) {
    std::vector<std::string> settings{perturbation, "simulation.duration=30",
                                      "simulation.timestep=0.002"};
    EXPECT_GT(Record(Prepare(scenario, settings))["final_error"], 0.02)
        << perturbation;
    settings.emplace_back("controller.integral=true");
    EXPECT_LT(Record(Prepare(scenario, settings))["final_error"], 1e-3)
        << perturbation;
    settings.emplace_back("sensors.velocity=estimated");
    EXPECT_LT(Record(Prepare(scenario, settings))["final_error"], 1e-3)
        << perturbation;
  }
}

// Where the free joint comes to rest follows from statics.
TEST(Integral, LeansTheFreeJointAgainstAForceThatNoInputCanCancel) {
  Random random(14);
  for (int sample = 0; sample < 3; ++sample) {
    const double wind = random.Uniform(-3, 3);
    const double torque = random.Uniform(-0.4, 0.4);
    const auto rest = [](const char* scenario, const std::string& force) {
      return FinalOffset(Record(Prepare(
          scenario, {"controller.integral=true", Lasting(force), "initial=null",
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
              {"controller.integral=true", Lasting("[0.5, 0]"),
               "simulation.duration=30"});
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
    const Experiment experiment = Prepare(
        "pendubot/paper.yaml",
        {quick ? "controller.integral=0.01" : "controller.integral=true",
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
    const Recording run = Record(Prepare(
        "pendubot/paper.yaml", {"controller.integral=true", integrator}));
    EXPECT_NEAR(run["settling_time"], plain["settling_time"], 0.05);
    EXPECT_NEAR(run["peak_error"], plain["peak_error"], 0.02);
  }
}

// The longer an integrator is held back, the further it would overshoot.
TEST(Integral, DoesNotWindUpAtALimit) {
  const auto overshoot = [](double seconds) {
    const Recording run = Record(Prepare(
        "spidercrane/paper.yaml",
        {"controller.integral=true", "initial=null", "actuators.limit=[5, 16]",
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
      {"controller.integral=true", "plant.parameters.m2=0.65",
       "simulation.duration=30",
       "pushes=[{time: 0, duration: 99, force: [0.1, 0]}, {time: 8, duration: "
       "0.1, force: [0, 20]}]"}));
  EXPECT_GT(run["swing_up_time"], 8);
  EXPECT_LT(run["final_error"], 1e-3);

  const Recording moved = Record(
      Prepare("spidercrane/paper.yaml",
              {"controller.integral=true", "sensors.velocity=estimated",
               "plant.parameters.load_mass=1.2", "initial=null",
               "controller.schedule=[{time: 15, target: [0.2, 0, 0]}]"}));
  // The load sags while its weight is learnt, and not again.
  std::array<double, 2> sag{};
  for (const Sample& sample : moved.log) {
    double& deepest = sag[sample.time < 15 ? 0 : 1];
    deepest = std::max(deepest, -sample.q[1]);
  }
  EXPECT_LT(sag[1], sag[0] / 10);
}

}  // namespace
}  // namespace kinshape::testing
