// Targets that are set while the controller runs.
#include <dlfcn.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/runtime/runtime_law.h"
#include "kinshape/support/random.h"
#include "testing/program.h"
#include "testing/swing_ups.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

struct Steered {
  explicit Steered(const Experiment& experiment)
      : simulation([&] {
          RunSetup setup = experiment;
          setup.steerable = true;
          setup.stepping.duration = 1e4;
          return setup;
        }()) {}

  void Run(double seconds) {
    for (const double end = simulation.sample().time + seconds;
         simulation.sample().time < end && simulation.Step();)
      farthest = farthest.cwiseMax(simulation.sample().q.cwiseAbs());
  }

  Simulation simulation;
  Vector farthest = simulation.sample().q.cwiseAbs();
};

constexpr const char* kSlowArmAtRest =
    "{system: {plugin: scene, actuated: [arm]}, scene: "
    "../inputs/speed_limit.urdf}";

// The targets come at any time, far apart and at the very ends of their ranges.
TEST(LiveTarget, KeepsEveryMachineInsideItsLimitsWhateverIsSet) {
  for (const char* scenario :
       {"cartpole/automatic.yaml", "furuta/automatic.yaml", "vtol/fast.yaml",
        "spidercrane/paper.yaml", "gantry/automatic.yaml",
        "quadrotor/automatic.yaml", "two_wheeler/automatic.yaml",
        "cartpole/stepper_swing_up.yaml",
        "{system: {plugin: scene}, scene: short_rail.xml}", kSlowArmAtRest}) {
    const Experiment experiment = Prepare(
        scenario,
        {"initial={}", "controller.schedule=[]", "simulation.timestep=0.002"});
    const runtime::Parameters& p =
        experiment.laws[0]->assembled()->parameters();
    const double natural = 1 / p.machine.frequency;
    Steered run(experiment);
    Random random(2);
    Vector target = experiment.scenario.target;
    for (int change = 0; change < 12; ++change) {
      for (int i = 0; i < target.size(); ++i) {
        if (p.live_target.cyclic[i])
          target[i] =
              std::clamp(experiment.scenario.target[i] + random.Uniform(-3, 3),
                         p.live_target.lowest[i], p.live_target.highest[i]);
      }
      ASSERT_EQ(run.simulation.SetTarget(target), "") << scenario;
      run.Run(random.Uniform(1, 12) * natural);
    }
    EXPECT_NE(target, experiment.scenario.target) << scenario;
    run.Run(25);
    const Summary summary = run.simulation.summary();
    EXPECT_LT((run.simulation.sample().q - target).norm(), 0.02) << scenario;
    EXPECT_EQ(summary.metric("time_saturated").values[0], 0) << scenario;
    // The reference leans by 0.3 rad at most, and the machine hardly more.
    for (const int joint : experiment.info().FreeJoints()) {
      if (!p.live_target.cyclic[joint]) {
        EXPECT_LT(run.farthest[joint], 0.35) << scenario;
      }
    }
    for (const std::string& warning : summary.warnings)
      EXPECT_THAT(warning, ::testing::Not(::testing::StartsWith("at t")))
          << scenario;
  }
}

TEST(LiveTarget, WorksForAStatelessControllerUntilAReset) {
  const Experiment experiment = Prepare("cartpole/automatic.yaml");
  const auto controller = experiment.laws[0]->MakeController();
  Dynamics dynamics(*experiment.model.system);
  Vector q = Vector::Zero(2);
  Vector v = q;
  Control control;
  const auto run = [&](int steps) {
    for (int step = 0; step < steps; ++step) {
      ASSERT_TRUE(controller->Evaluate(q, v, control));
      v += 0.001 * dynamics.At(q).Acceleration(v, control.u);
      q += 0.001 * v;
      ASSERT_LT(std::abs(q[1]), 0.3);
    }
  };
  EXPECT_FALSE(controller->reference());
  EXPECT_EQ(controller->SetTarget(Eigen::Vector2d(20, 0)), "");
  run(40'000);
  EXPECT_NEAR(q[0], 20, 1e-3);
  controller->Reset();
  ASSERT_TRUE(controller->Evaluate(Vector::Zero(2), Vector::Zero(2), control));
  EXPECT_NEAR(control.u[0], 0, 1e-12);
}

TEST(LiveTarget, IsRefusedWithTheReasonAndTheOldOneStays) {
  const auto controller =
      Prepare("{system: {plugin: scene}, scene: short_rail.xml}")
          .laws[0]
          ->MakeController();
  EXPECT_EQ(controller->SetTarget(Eigen::Vector2d(0.1, 2 * std::numbers::pi)),
            "");
  EXPECT_THAT(
      controller->SetTarget(Eigen::Vector2d(0, 0.2)),
      AllOf(HasSubstr("depend on 'pole'"), HasSubstr("may move 'cart'")));
  EXPECT_THAT(controller->SetTarget(Eigen::Vector2d(0.3, 0)),
              HasSubstr("give a target from -0.2"));
  EXPECT_THAT(controller->SetTarget(Eigen::Vector2d(kNaN, 0)),
              HasSubstr("finite"));
  EXPECT_THAT(controller->SetTarget(Vector::Zero(3)), HasSubstr("cart, pole"));
  EXPECT_EQ(controller->reference()->goal, Eigen::Vector2d(0.1, 0));
  EXPECT_THAT(Prepare("pendubot/paper.yaml")
                  .laws[0]
                  ->MakeController()
                  ->SetTarget(Eigen::Vector2d(0.2, -0.2)),
              HasSubstr("No coordinate"));
}

TEST(LiveTarget, SurvivesAFallAWrongModelAndASwitchOff) {
  for (const char* replan : {"controller.swing_up.replan=true",
                             "controller.swing_up.replan=false"}) {
    Steered run(Prepare("furuta/desk_swing_up.yaml",
                        {replan, "controller.integral=true",
                         "controller.watchdog=false", "actuators.gain=0.9"}));
    EXPECT_EQ(run.simulation.SetTarget(Eigen::Vector2d(1, 0)), "");
    run.Run(8);
    EXPECT_NEAR(run.simulation.sample().q[0], 1, 0.05) << replan;
    run.simulation.SetControllerEnabled(false);
    run.Run(2);
    run.simulation.SetControllerEnabled(true);
    run.Run(0.01);
    EXPECT_NE(run.simulation.sample().mode, Mode::kHolding);
    run.Run(12);
    EXPECT_EQ(run.simulation.sample().mode, Mode::kHolding);
    EXPECT_NEAR(run.simulation.sample().q[0], 1, 0.05) << replan;
  }
}

TEST(LiveTarget, MakesTheExportedDeskPendulumFollowASquareWave) {
  const Experiment experiment = Prepare("furuta/desk_swing_up.yaml");
  const Sandbox sandbox;
  const Outcome made = sandbox.Shell(
      "kinshape export furuta/desk_swing_up.yaml --out . --precision single && "
      "cc -shared -fPIC -O1 controller.c -o c.so -lm");
  ASSERT_EQ(made.status, 0) << made.err;
  void* library = dlopen(sandbox.Path("c.so").c_str(), RTLD_NOW);
  ASSERT_NE(library, nullptr);
  const auto step =
      reinterpret_cast<int (*)(void*, const float*, const float*, float*)>(
          dlsym(library, "controller_step"));
  const auto set = reinterpret_cast<int (*)(void*, const float*)>(
      dlsym(library, "controller_set_target"));
  std::vector<double> state(1000);
  reinterpret_cast<void (*)(void*)>(dlsym(library, "controller_reset"))(
      state.data());
  EXPECT_EQ(set(state.data(), std::array{0.0F, 0.5F}.data()), 4);

  constexpr double kCount = 2 * std::numbers::pi / 2048;
  Dynamics dynamics(*experiment.model.system);
  Vector q = experiment.scenario.initial_q;
  Vector v = Vector::Zero(2);
  for (int half = 0; half < 13; ++half) {
    const float wanted = half == 0 ? 0 : (half % 2 == 0 ? 0.7854F : -0.7854F);
    ASSERT_EQ(set(state.data(), std::array{wanted, 0.0F}.data()), 0);
    for (int call = 0; call < 2500; ++call) {
      const Eigen::Vector2f read =
          (kCount * (q / kCount).array().round()).cast<float>();
      float u = 0;
      ASSERT_EQ(step(state.data(), read.data(), nullptr, &u), 0);
      for (int part = 0; part < 20; ++part) {
        v += 1e-4 * dynamics.At(q).Acceleration(v, Vector::Constant(1, u));
        q += 1e-4 * v;
      }
      if (half > 0) {
        ASSERT_GT(std::cos(q[1]), 0.98);
      }
      if (half > 0 && call > 1500) {
        ASSERT_NEAR(q[0], wanted, 0.04);
      }
    }
  }
  dlclose(library);
}

}  // namespace
}  // namespace kinshape::testing
