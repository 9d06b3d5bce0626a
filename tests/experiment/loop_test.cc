// The stepping loop, its figures and the real-world effects.
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/model/mechanics.h"
#include "kinshape/plant/mujoco_api.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

constexpr const char* kPendubot = "pendubot/paper.yaml";

// The aircraft moving straight up, where its law is y'' = -y - y'/2.
Experiment Climb(std::vector<std::string> overrides) {
  overrides.insert(
      overrides.begin(),
      {"initial.q=[0, 1, 0]", "controller.kv=[0.5, 0.5]",
       "simulation={duration: 2, log_period: 0.001, plant: model}"});
  return Prepare("vtol/paper.yaml", overrides);
}

double Commanded(const Sample& sample) {
  return 9.81 - sample.q[1] - 0.5 * sample.v[1];
}

double MechanicalEnergy(const System& system, const Sample& sample) {
  Terms terms(system.info().joints());
  system.Evaluate(sample.q, terms);
  return 0.5 * sample.v.dot(terms.inertia * sample.v) + terms.potential;
}

TEST(ShippedScenarios, MeetTheirExpectations) {
  int count = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(
           SourceFolder() / "scenes")) {
    // The swing-ups take longer to design, and have their own suites.
    const std::string name = entry.path().filename();
    if (!name.ends_with(".yaml") || name.ends_with("_printed.yaml") ||
        name.ends_with("swing_up.yaml") || name.ends_with("_rig.yaml"))
      continue;
    const Experiment experiment = Prepare(entry.path());
    const Summary summary = Record(experiment).summary;
    EXPECT_EQ(summary.status, Status::kCompleted) << entry.path();
    EXPECT_FALSE(experiment.scenario.expect.empty()) << entry.path();
    EXPECT_THAT(BrokenBounds(summary, experiment.scenario.expect),
                ::testing::IsEmpty())
        << entry.path();
    EXPECT_THAT(summary.warnings, ::testing::IsEmpty()) << entry.path();
    ++count;
  }
  EXPECT_GE(count, 6);
}

Controller* callback_controller = nullptr;

TEST(Loop, StepsAsMujocoDoesWithAControlCallback) {
  const Experiment experiment = Prepare(kPendubot, {"simulation.duration=1"});
  const Sample ours = Record(experiment).log.back();

  const mjModel* model = experiment.plant.scene->model();
  const DataPointer data = MakeData(model);
  const auto controller = experiment.laws[0]->MakeController();
  callback_controller = controller.get();
  mjcb_control = [](const mjModel*, mjData* stage) {
    Control control;
    if (callback_controller->Evaluate(Eigen::Vector2d(stage->qpos),
                                      Eigen::Vector2d(stage->qvel), control))
      stage->ctrl[0] = control.u[0];
  };
  data->qpos[0] = 0.4;
  for (int step = 0; step < 1000; ++step) mj_step(model, data.get());
  mjcb_control = nullptr;
  EXPECT_LT((ours.q - Eigen::Vector2d(data->qpos)).norm(), 1e-11);
  EXPECT_LT((ours.v - Eigen::Vector2d(data->qvel)).norm(), 1e-11);
}

TEST(Loop, FiguresMatchADampedOscillator) {
  const Recording run =
      Record(Climb({"simulation.duration=60", "simulation.timestep=0.005",
                    "simulation.log_period=1"}));
  constexpr double kZeta = 0.25;
  const double damped = std::sqrt(1 - kZeta * kZeta);
  const auto height = [&](double t) {
    return std::exp(-kZeta * t) *
           (std::cos(damped * t) + kZeta / damped * std::sin(damped * t));
  };
  double settling = 30;
  while (std::abs(height(settling)) <= 0.02) settling -= 1e-5;
  EXPECT_NEAR(run["settling_time"], settling, 1e-4);
  EXPECT_NEAR(run["overshoot"], std::exp(-std::numbers::pi * kZeta / damped),
              1e-5);
  EXPECT_NEAR(run["integrated_squared_error"], kZeta + 1 / (4 * kZeta), 1e-8);
  EXPECT_NEAR(run["integrated_squared_input"],
              9.81 * 9.81 * 60 + 1 / (4 * kZeta), 1e-4);
  EXPECT_NEAR(run["mechanical_work"], -9.81, 1e-5);
  EXPECT_NEAR(run["final_error"], std::abs(height(60)), 1e-10);
}

TEST(Loop, WorkIsTheChangeOfEnergyOnBothPlants) {
  for (const std::string plant : {"mujoco", "model"}) {
    const Experiment experiment =
        Prepare("spidercrane/paper.yaml",
                {"simulation.duration=1", "simulation.plant=" + plant});
    const Recording run = Record(experiment);
    const System& system = *experiment.plant.system;
    EXPECT_NEAR(run["mechanical_work"],
                MechanicalEnergy(system, run.log.back()) -
                    MechanicalEnergy(system, run.log[0]),
                1e-8);
  }
}

TEST(Loop, AdaptiveStepsFollowFixedOnesThroughEvents) {
  const std::vector<std::string> events{
      "simulation.duration=4.005",
      "pushes=[{time: 1.003, duration: 0.2, force: [3, 1]}]",
      "controller.schedule=[{time: 2.5, target: [0.1, -0.1]}]",
      "actuators.lag=0.01"};
  std::vector<std::string> adaptive = events;
  adaptive.emplace_back("simulation.integrator=adaptive");
  const Recording fixed = Record(Prepare(kPendubot, events));
  const Recording quick = Record(Prepare(kPendubot, adaptive));
  ASSERT_EQ(fixed.log.size(), 402);  // The end is a row too.
  ASSERT_EQ(quick.log.size(), 402);
  for (std::size_t i = 0; i < fixed.log.size(); ++i) {
    ASSERT_EQ(fixed.log[i].time, quick.log[i].time);
    ASSERT_LT((fixed.log[i].q - quick.log[i].q).norm(), 1e-6)
        << fixed.log[i].time;
  }
}

TEST(Loop, StopsWhenTheStateLeavesTheDomain) {
  for (const std::string integrator : {"rk4", "adaptive"}) {
    const Recording run =
        Record(Prepare(kPendubot, {"actuators.limit=1",
                                   "simulation.integrator=" + integrator}));
    EXPECT_EQ(run.summary.status, Status::kLeftDomain) << run.summary.reason;
    EXPECT_FALSE(run.summary.settled());
    EXPECT_NEAR(std::abs(run.log.back().q[1]), std::numbers::pi / 2, 0.15);
  }
}

TEST(Loop, ReportsDivergenceWhereMujocoWouldReset) {
  const Recording run = Record(Prepare(
      "vtol/paper.yaml", {"initial.q=[0, 1, 0]", "controller.law=lqr",
                          "simulation.control_period=2",
                          "controller.weights={state: [1, 1e4, 1, 1, 1, 1]}"}));
  EXPECT_EQ(run.summary.status, Status::kDiverged);
  EXPECT_GT(run["final_error"], 1e6);
}

TEST(Loop, WarnsIfACraneCableWouldPush) {
  const Experiment experiment =
      Prepare("spidercrane/paper.yaml",
              {"initial.q=[1.5, 0, 0]", "controller.kp=[300, 3]",
               "simulation.duration=0.1"});
  const Recording run = Record(experiment);
  EXPECT_THAT(run.summary.warnings,
              Contains(HasSubstr("right cable would have to push")));

  const Sample& start = run.log[0];
  Eigen::Vector2d tension;
  experiment.plant.system->Outputs(start.q, start.v, start.u, tension.data());
  const Eigen::Vector2d pull =
      tension[0] * Eigen::Vector2d(-3.5, 1.5).normalized() +
      tension[1] * Eigen::Vector2d(0.5, 1.5).normalized();
  EXPECT_LT((pull - start.u).norm(), 1e-10);
}

TEST(Effects, HeldControlChangesOnlyAtItsPeriod) {
  const std::vector<Sample> log =
      Record(Climb({"simulation.control_period=0.02"})).log;
  for (std::size_t i = 0; i < log.size(); ++i)
    ASSERT_NEAR(log[i].u[0], Commanded(log[i - i % 20]), 1e-12);
}

TEST(Effects, DelayShiftsTheCommand) {
  const std::vector<Sample> log = Record(Climb({"actuators.delay=0.05"})).log;
  for (std::size_t i = 0; i < log.size(); ++i)
    ASSERT_NEAR(log[i].u[0], i < 50 ? 9.81 : Commanded(log[i - 50]), 1e-12);
}

TEST(Effects, LagIsFirstOrder) {
  const std::vector<Sample> log =
      Record(Climb({"actuators.lag=0.1", "simulation.control_period=2"})).log;
  EXPECT_NEAR(log[100].u[0], 9.81 - (1 - std::exp(-1)), 1e-9);
}

TEST(Effects, LimitClipsAndIsTimed) {
  // At full thrust y'' = 0.19, until -y - y'/2 falls to that.
  const Recording run =
      Record(Climb({"initial.q=[0, -0.5, 0]", "actuators.limit=[10, 1]"}));
  EXPECT_EQ(run["peak_input"], 10);
  EXPECT_NEAR(run["time_saturated"], -0.5 + std::sqrt(0.25 + 0.31 / 0.095),
              1.1e-3);
}

TEST(Effects, QuantisationRoundsWhatTheControllerSees) {
  for (const Sample& sample :
       Record(Climb({"sensors.position_resolution=0.1"})).log) {
    ASSERT_NEAR(sample.u[0],
                9.81 - std::round(10 * sample.q[1]) / 10 - 0.5 * sample.v[1],
                1e-12);
  }
}

TEST(Effects, NoiseHasItsDeviationAndRepeats) {
  const auto noisy = [](int seed) {
    return Record(Climb({fmt::format(
                      "sensors={{position_noise: [0, 0.01, 0], seed: {}}}",
                      seed)}))
        .log;
  };
  const std::vector<Sample> log = noisy(5);
  double squares = 0;
  for (const Sample& sample : log)
    squares += std::pow(sample.u[0] - Commanded(sample), 2);
  EXPECT_NEAR(std::sqrt(squares / 2001), 0.01, 5e-4);
  EXPECT_EQ(log.back().q, noisy(5).back().q);
  EXPECT_NE(log.back().q, noisy(6).back().q);
}

TEST(Effects, FrictionAndPushesActOnTheJoints) {
  for (const std::string plant : {"mujoco", "model"}) {
    // With the hover thrust held, only the push and the friction act.
    const auto speed = [&](const std::string& friction) {
      return Record(
                 Climb(
                     {"initial.q=[0, 0, 0]", "simulation.control_period=4",
                      "simulation.plant=" + plant, friction,
                      "pushes=[{time: 0.5, duration: 0.5, force: [0, 4, 0]}]"}))
          .log.back()
          .v[1];
    };
    EXPECT_NEAR(speed("plant={}"), 2, 1e-10);
    EXPECT_NEAR(speed("plant.viscous_friction=2"),
                2 * (1 - std::exp(-1)) * std::exp(-2), 1e-10);
    EXPECT_NEAR(speed("plant.coulomb_friction=1"), 0.5, 5e-3);
  }
}

TEST(Effects, PlantParametersMoveTheRestPoint) {
  for (const std::string plant : {"mujoco", "model"}) {
    const Recording run =
        Record(Climb({"plant.parameters.gravity=10.31",
                      "simulation.plant=" + plant, "simulation.duration=60",
                      "simulation.timestep=0.02", "simulation.log_period=60"}));
    EXPECT_NEAR(run.log.back().q[1], -0.5, 1e-5);
  }
}

TEST(Effects, ScheduleMovesTheTargetAndKeepsTheBalance) {
  const Recording run = Record(Prepare(
      "vtol/fast.yaml", {"controller.schedule=[{time: 15, target: [2, 1, 0]}]",
                         "simulation={duration: 60, integrator: adaptive}"}));
  EXPECT_EQ(run.log[1499].target, Eigen::Vector3d(0, 0, 0));
  EXPECT_EQ(run.log[1500].target, Eigen::Vector3d(2, 1, 0));
  EXPECT_LT((run.log.back().q - Eigen::Vector3d(2, 1, 0)).norm(), 1e-5);
  EXPECT_LT(run["energy_balance_error"], 1e-7);
}

}  // namespace
}  // namespace kinshape::testing
