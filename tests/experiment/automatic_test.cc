// Designs whose numbers are left out.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/feedback.h"
#include "kinshape/shaping/design/lqr_cost.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

// The LQR's gain from the Riccati differential equation, run to its steady
// state.
Eigen::MatrixXd SteadyRiccatiGain(const Linearization& model,
                                  const Weights& weights) {
  using Square = Eigen::Matrix4d;
  const Square a = model.a;
  const Square q = weights.StateMatrix();
  const Eigen::Vector4d b = model.b;
  Square p = Square::Zero();
  for (int step = 0; step < 20000; ++step) {
    p += 2e-3 * (a.transpose() * p + p * a -
                 p * b * b.transpose() * p / weights.input[0] + q)
                    .eval();
  }
  return b.transpose() * p / weights.input[0];
}

TEST(AutomaticDesign, LqrSolvesTheRiccatiEquation) {
  const Experiment experiment = Prepare(
      "cartpole/automatic.yaml",
      {"controller={law: lqr, weights: {state: [3, 5, 1, 0], input: [2]}}"});
  const Eigen::MatrixXd wanted =
      SteadyRiccatiGain({*experiment.model.system, experiment.scenario.target},
                        *experiment.scenario.weights);
  EXPECT_LT((MeasuredGain(*experiment.laws[0]) - wanted).norm(),
            1e-8 * wanted.norm());
}

TEST(AutomaticDesign, TwoJointsHaveTheGainOfTheLqr) {
  Random random(5);
  for (const std::string model :
       {"../../scenes/pendubot/pendubot.xml",
        "../../scenes/acrobot/acrobot.xml",
        "../../scenes/cartpole/cartpole.xml", "../../scenes/furuta/furuta.xml",
        "wheel.xml", "ball_and_beam.xml", "tora.xml"}) {
    for (int draw = 0; draw < 3; ++draw) {
      std::vector<double> weights(5);
      for (double& weight : weights) weight = std::exp(2 * random.Normal());
      const std::string scenario = fmt::format(
          "{{system: {{plugin: scene}}, scene: {}, controller: {{weights: "
          "{{state: [{}, {}, {}, {}], input: [{}]}}}}}}",
          model, weights[0], weights[1], weights[2], weights[3], weights[4]);
      const Eigen::MatrixXd wanted =
          MeasuredGain(*Prepare(scenario, {"controller.law=lqr"}).laws[0]);
      EXPECT_LT((MeasuredGain(*Prepare(scenario).laws[0]) - wanted).norm(),
                1e-6 * wanted.norm())
          << scenario;
    }
  }
}

TEST(AutomaticDesign, ThreeJointsComeNearTheCostOfTheLqr) {
  for (const std::string name : {"vtol", "spidercrane"}) {
    const Experiment experiment = Prepare(fmt::format(
        "{{system: {{plugin: {}}}, controller: {{weights: {{}}}}}}", name));
    const Linearization model(*experiment.model.system,
                              experiment.scenario.target);
    const Weights& weights = *experiment.scenario.weights;
    const double ratio = CostRatio(model, weights, *SolveLqr(model, weights),
                                   MeasuredGain(*experiment.laws[0]));
    EXPECT_GT(ratio, 1 - 1e-9) << name;
    EXPECT_LT(ratio, 1.01) << name;
  }
}

TEST(AutomaticDesign, KeepsTheNumbersThatAreGiven) {
  for (const std::string given :
       {"solver.b=[-5]", "solver.schur=20", "solver.a=[2]",
        "controller.kp=[600]", "controller.kv=[14]",
        "solver={a: [1], b: [-5], schur: 20}",
        "controller={kp: [600], kv: [14]}", "solver.schur=\"20 + z1^2\""}) {
    const Experiment experiment =
        Prepare("{system: {plugin: pendubot}, initial: {q: [0.1, 0]}}",
                {given, "simulation.integrator=adaptive"});
    const Document filled = WriteScenario(experiment.scenario);
    for (const char* key : {"solver.a", "solver.b", "solver.schur",
                            "controller.kp", "controller.kv"}) {
      const Node* written = experiment.document.Find(key);
      EXPECT_EQ(filled.Find(key)->Inline(),
                (written != nullptr ? written : filled.Find(key))->Inline())
          << given;
    }
    EXPECT_TRUE(Record(experiment).summary.settled()) << given;
  }
}

struct Case {
  std::string scenario;
  double settles_within;
};

TEST(AutomaticDesign, ShapesEachKindOfMachineAndSettlesBriskly) {
  const auto scene = [](const char* file, const char* start) {
    return fmt::format(
        "{{system: {{plugin: scene}}, scene: {}, initial: {{q: {}}}}}", file,
        start);
  };
  for (const Case& test : std::initializer_list<Case>{
           {"{system: {plugin: pendubot}, initial: {q: [0.4, 0]}}", 6},
           {"{system: {plugin: vtol}, initial: {q: [6, -5, -1]}}", 8},
           {"{system: {plugin: spidercrane}, solver: {plugin: constant}, "
            "initial: {q: [-0.7, -0.5, 0.3]}}",
            8},
           {"{system: {plugin: spidercrane, parameters: {ring_mass: 20, "
            "load_mass: 100, length: 6}}, initial: {q: [-1, -1, 0.1]}}",
            12},
           {scene("wheel.xml", "[0.1, 0]"), 2},
           {scene("ball_and_beam.xml", "[0, 0.3]"), 4},
           {scene("tora.xml", "[0.01, 0]"), 4},
           {scene("sprung_acrobot.xml", "[0.01, 0]"), 6},
           {scene("three_links.xml", "[0.05, 0.1, -0.1]"), 3}}) {
    const Experiment experiment =
        Prepare(test.scenario,
                {fmt::format("simulation={{duration: {}, timestep: 0.002}}",
                             1.25 * test.settles_within)});
    const Recording run = Record(experiment);
    EXPECT_NE(experiment.shaping_law(), nullptr) << test.scenario;
    EXPECT_LT(run["settling_time"], test.settles_within) << test.scenario;
    EXPECT_LT(run["time_saturated"], 0.01) << test.scenario;
    EXPECT_LT(run["max_unmatched_force"], 1e-7) << test.scenario;
    EXPECT_LT(run["energy_balance_error"], 1e-5) << test.scenario;
  }
}

// The numbers of the wide solver mean another law, so it must not be swapped
// in.
TEST(AutomaticDesign, GivenNumbersKeepTheirMeaning) {
  const Scenario designed =
      Prepare("cartpole/automatic.yaml", {"solver.b=-15"}).scenario;
  EXPECT_EQ((*designed.numbers.b)[0], -15);
  EXPECT_FALSE(ShippedPlugins().Find(designed.solver.plugin).solver().widens());
}

TEST(AutomaticDesign, SettlesASegwayAndACartPoleFromFarOver) {
  for (const Experiment& experiment :
       {Prepare(SourceFolder() / "tests/inputs/segway.yaml"),
        Prepare("{system: {plugin: formula, coordinates: [x, t], units: [m, "
                "rad], free: t, input_matrix: [1, 0], "
                "inertia: [[1.3, 0.12 * cos(t)], [0.12 * cos(t), 0.064]], "
                "potential: 1.177 * cos(t)}, initial: {q: [0, 1.3]}}")}) {
    const Recording run = Record(experiment);
    EXPECT_LT(run["settling_time"], 6);
    EXPECT_LT(run["energy_balance_error"], 1e-6);
    EXPECT_GT(DomainExtent(*experiment.laws[0])[1].upper, 1.57);
  }
}

const std::string kDamped =
    "{system: {plugin: scene}, scene: ../inputs/damped.xml, initial: {q: [0, "
    "0.05]}}";

TEST(AutomaticDesign, ADampedFreeJointGetsTheLqrsGainAndAWarning) {
  const Experiment experiment = Prepare(kDamped);
  ASSERT_NE(experiment.shaping_law(), nullptr);
  const Eigen::MatrixXd wanted =
      SolveLqr({*experiment.model.system, experiment.scenario.target},
               *experiment.scenario.weights)
          ->gain;
  EXPECT_LT((MeasuredGain(
                 *Prepare(WriteScenario(experiment.scenario).Yaml()).laws[0]) -
             wanted)
                .norm(),
            1e-6 * wanted.norm());
  EXPECT_LT(Record(experiment)["settling_time"], 2);
  EXPECT_THAT(
      experiment.warnings,
      ::testing::Contains(::testing::HasSubstr("no Lyapunov function")));
}

TEST(AutomaticDesign, SettlesADampedMachineWhereverTheLqrDoes) {
  int tested = 0;
  for (const double damping : {0.01, 0.3, 3.0}) {
    for (const double start : {0.05, 0.6}) {
      const std::string scenario = fmt::format(
          "{{system: {{plugin: formula, coordinates: [a, b], free: b, "
          "input_matrix: [1, 0], damping: [0.1, {}], "
          "inertia: [[5 + 3 * cos(b), 1 + 1.5 * cos(b)], [1 + 1.5 * cos(b), "
          "1]], potential: 9.81 * (3 * cos(a) + cos(a + b))}}, "
          "initial: {{q: [0, {}]}}, simulation: {{timestep: 0.002}}}}",
          5 * damping, start);
      if (!Record(Prepare(scenario, {"controller.law=lqr"})).summary.settled())
        continue;
      ++tested;
      EXPECT_TRUE(Record(Prepare(scenario)).summary.settled()) << scenario;
    }
  }
  EXPECT_GE(tested, 4);
}

TEST(AutomaticDesign, TurnsToTheLqrOnlyOpenlyAndIfNoLawIsNamed) {
  const Experiment far = Prepare(kDamped, {"initial.q=[0, 1.5]"});
  EXPECT_EQ(far.scenario.law, "lqr");
  EXPECT_THAT(
      far.warnings,
      ::testing::Contains(::testing::HasSubstr("the LQR (a fallback from")));
  EXPECT_NE(Prepare(kDamped, {"initial.q=[0, 1.5]", "controller.law=shaping"})
                .shaping_law(),
            nullptr);
}

TEST(AutomaticDesign, SlowsDownForALongStep) {
  const auto gain = [](const std::string& period) {
    return MeasuredGain(*Prepare("{system: {plugin: spidercrane}}",
                                 {"simulation.control_period=" + period})
                             .laws[0])
        .norm();
  };
  EXPECT_LT(gain("0.05"), 0.7 * gain("0"));
}

TEST(DesignCommand, TakesTheNearestEquilibriumIfNoTargetIsGiven) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(
      "sed 's/name=\"lean\"/& ref=\"20\"/' " +
      Quote(SourceFolder() / "tests/models/wheel.xml") +
      " > tilted.xml && kinshape design tilted.xml --out tilted.yaml");
  EXPECT_THAT(outcome.out, ::testing::HasSubstr("target [0.349066, "))
      << outcome.err;
}

TEST(DesignCommand, WritesACommentedScenarioThatRuns) {
  const Sandbox sandbox;
  std::filesystem::copy(SourceFolder() / "tests/models/ball_and_beam.xml",
                        sandbox.Path("beam.xml"));
  const Outcome outcome = sandbox.Shell(
      "kinshape design beam.xml --out a/beam.yaml && mkdir moved && mv a "
      "beam.xml moved && "
      "kinshape run moved/a/beam.yaml --set expect.settling_time=5 --set "
      "simulation.duration=6 --out run");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(sandbox.Read("moved/a/beam.yaml"),
              ::testing::HasSubstr("# tilt (rad), ball (m)"));
  EXPECT_THAT(sandbox.Read("run/summary.json"),
              ::testing::Not(::testing::HasSubstr("\"peak_error\": 0.0,")));
  EXPECT_EQ(
      sandbox.Shell("kinshape design moved/beam.xml --out moved/a/beam.yaml")
          .status,
      2);
}

}  // namespace
}  // namespace kinshape::testing
