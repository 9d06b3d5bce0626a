// Which law a machine with other than one free joint gets, and how it does.
#include <array>
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/experiment/loop_checks.h"
#include "kinshape/model/feedback.h"
#include "kinshape/sdk/model.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/machines.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr const char* kBareGantry =
    "{system: {plugin: scene}, scene: ../inputs/gantry.xml, simulation: "
    "{duration: 12, timestep: 0.002}}";

TEST(Gantry, SettlesByShapingWithinSevenSeconds) {
  for (const char* start :
       {"initial.q=[1, 0, 0.2, 0.1]",
        "initial={q: [-0.7, 0.7, -0.3, 0.3], v: [0, 0, 0.5, 0]}"}) {
    const Experiment shaping = Prepare(kBareGantry, {start});
    EXPECT_EQ(shaping.scenario.law, "shaping");
    const Recording run = Record(shaping);
    EXPECT_LT(run["settling_time"], 7);
    EXPECT_LT(run["energy_balance_error"], 1e-6);
  }
}

// At rest each swing carries the torque on it by the load's weight alone.
TEST(Gantry, IntegralActionLeansBothSwings) {
  const Vector q =
      Record(
          Prepare(kBareGantry,
                  {"controller.integral=1.5",
                   "simulation={duration: 40, timestep: 0.01}",
                   "pushes=[{time: 0, duration: 50, force: [3, -2, 4, -6]}]"}))
          .log.back()
          .q;
  const double weight = 9.81 * (4 * 1.2 + 0.01 * 0.6);
  EXPECT_LT(q.head(2).norm(), 1e-4);
  EXPECT_NEAR(weight * std::sin(q[2]) * std::cos(q[3]), 4, 1e-3);
  EXPECT_NEAR(weight * std::cos(q[2]) * std::sin(q[3]), -6, 1e-3);
}

TEST(Gantry, KeepsTheNumbersThatAreGivenAndRunsAgainAsFilledIn) {
  const Experiment designed =
      Prepare(kBareGantry, {"solver={plugin: pid, parameters: {k: 0.3}}",
                            "controller.kv=[200, 20]"});
  EXPECT_EQ(designed.scenario.solver.parameters.at("k"), 0.3);
  EXPECT_EQ(designed.scenario.numbers.kv->diagonal(), Eigen::Vector2d(200, 20));
  const Experiment again = Prepare(WriteScenario(designed.scenario).Yaml());
  EXPECT_EQ(MeasuredGain(*again.laws[0]), MeasuredGain(*designed.laws[0]));
}

// Damping on a free joint can raise Hd only if Md differs from M.
TEST(Gantry, WarnsOfDampingUnlessOnlyThePotentialIsShaped) {
  const auto warnings = [](const std::string& solver) {
    return Prepare(kBareGantry, {"system.joints.swing_y.damping=0.3",
                                 "solver.plugin=" + solver})
        .warnings;
  };
  EXPECT_THAT(warnings("pid"), Contains(HasSubstr("'swing_y' has damping")));
  EXPECT_THAT(warnings("potential"), ElementsAre());
}

TEST(Solvers, SayWhyTheyDoNotApply) {
  for (const std::string name : {"constant", "ode", "pfaffian", "wide"})
    EXPECT_THAT(
        Refusal(kBareGantry, {"solver.plugin=" + name}),
        HasSubstr("needs exactly one free joint, and this machine has 2"));
  for (const auto& [scenario, setting, reason] :
       std::vector<std::array<std::string, 3>>{
           {"puck/automatic.yaml", "solver.plugin=potential", "do not hang"},
           {"{system: {plugin: vtol}}", "solver.plugin=potential",
            "the inputs turn with 'theta'"},
           {"{system: {plugin: vtol}}", "solver.plugin=pid",
            "act on the free joints too"},
           {"{system: {plugin: pendubot}}", "solver.plugin=pid",
            "the force of V on the free joints depends"},
           {ChainScenario("ddff", true), "solver.plugin=pid",
            "M depends on the driven coordinate 'j1'"},
           {ChainScenario("dff", false), "controller.law=shaping",
            "no more free joints than there are inputs"},
           {"puck/automatic.yaml", "solver={plugin: pid, parameters: {k: 5}}",
            "only if k is below -"},
           {kBareGantry, "solver={plugin: pid, parameters: {k: -5}}",
            "k must be positive"},
           {kBareGantry, "solver.a=[1, 1]",
            "numbers for Md need exactly one free joint"},
           {kBareGantry, "controller.target=[0, 0, 0, 0.3]",
            "the free joint 'swing_y'"},
           {"puck/given.yaml", "solver.vd=null", "solver.vd has to be given"},
           {"puck/given.yaml", "solver.md=[1, 1, 1, 1]", "Md is given twice"},
           {"puck/given.yaml", "system.free=[a, a]", "named twice"},
           {"puck/given.yaml", "system.free=[a, b, x, y]",
            "no joint for an input"}})
    EXPECT_THAT(Refusal(scenario, {setting}), HasSubstr(reason)) << setting;
}

// No input can tell two equal pendulums on one cart apart.
TEST(Solvers, RefuseTwinPendulums) {
  const auto twins = [](double length) {
    return fmt::format(
        "{{system: {{plugin: formula, coordinates: [x, a, b], units: [m, rad, "
        "rad], free: [a, b], inertia: [[4, cos(a), {0} * cos(b)], [cos(a), 1, "
        "0], [{0} * cos(b), 0, {0}^2]], "
        "potential: 9.81 * (cos(a) + {0} * cos(b)), input_matrix: [1, 0, "
        "0]}}}}",
        length);
  };
  EXPECT_THAT(Refusal(twins(1)), HasSubstr("not controllable"));
  EXPECT_EQ(Refusal(twins(0.5)), "");
}

TEST(Given, ACoefficientOnePercentOffFailsItsOwnRow) {
  const auto failures = [](const std::string& setting) {
    std::vector<std::string> names;
    for (const Finding& finding :
         Workbench(ShippedPlugins())
             .Prepare(MakeDocument("puck/given.yaml", {setting}))
             .findings) {
      if (finding.verdict == Verdict::kFail) names.push_back(finding.name);
    }
    return names;
  };
  const Document puck = MakeDocument("puck/given.yaml");
  EXPECT_THAT(
      failures("solver.vd=1.01 * (" + puck.Find("solver.vd")->text + ")"),
      ElementsAre("potential_matching"));
  EXPECT_THAT(failures("solver.mc.3.3=1.01 * (" +
                       puck.Find("solver.mc.3.3")->text + ")"),
              Contains("kinetic_matching"));
}

TEST(Lqr, StandsInWhereNoSolverAppliesAndSaysWhy) {
  const Experiment experiment =
      Prepare(ChainScenario("dff", false), {"simulation.duration=8"});
  EXPECT_EQ(experiment.scenario.law, "lqr");
  EXPECT_EQ(experiment.scenario.fallback_from, "shaping");
  const auto says_why = Contains(AllOf(HasSubstr("the controller is the LQR"),
                                       HasSubstr("no solver applies")));
  EXPECT_THAT(experiment.warnings, says_why);
  EXPECT_THAT(Prepare(WriteScenario(experiment.scenario).Yaml()).warnings,
              says_why);
  EXPECT_TRUE(Record(experiment).summary.settled());
}

// A run of a unit mass gives the integral that the gain should minimise.
TEST(Lqr, IsOptimalForItsControlPeriod) {
  const Experiment optimal = Prepare(
      "{system: {plugin: formula, coordinates: [x], inertia: 1, potential: -2 "
      "* x^2, input_matrix: 1}, controller: {law: lqr, weights: {state: [1, "
      "0], input: 0.01}}, "
      "initial: {q: 0.3, v: 0.5}, simulation: {duration: 8, timestep: 0.01, "
      "control_period: 0.25}}");
  const auto cost = [](const Experiment& experiment) {
    const Recording run = Record(experiment);
    return run["integrated_squared_error"] +
           0.01 * run["integrated_squared_input"];
  };
  EXPECT_NEAR(cost(optimal) / Record(optimal).log[0].shaped_energy, 1, 1e-6);
  const std::string filled = WriteScenario(optimal.scenario).Yaml();
  EXPECT_GT(cost(Prepare(filled, {"controller.discrete=false"})),
            1.2 * cost(optimal));
  EXPECT_NEAR(
      std::abs(ClosedLoopPoles(*optimal.laws[0])[0] - StatedPoles(optimal)[0]),
      0, 1e-5);
}

TEST(Lqr, OfOneFreeJointHeedsThePeriodOnlyIfAsked) {
  const auto gain = [](const char* setting) {
    return MeasuredGain(
        *Prepare("{system: {plugin: pendubot}, controller: {law: lqr, weights: "
                 "{input: 1}}, simulation: {control_period: 0.05}}",
                 {setting})
             .laws[0]);
  };
  EXPECT_EQ(gain("simulation.duration=1"), gain("simulation.control_period=0"));
  EXPECT_LT(gain("controller.discrete=true").norm(),
            0.9 * gain("simulation.duration=1").norm());
}

TEST(Arms, OfEightJointsDecayBrisklyAndSuitTheTimeStep) {
  for (const bool hangs : {true, false}) {
    const Experiment experiment =
        Prepare(ChainScenario("dddddddd", hangs), {"initial=null"});
    EXPECT_NE(experiment.shaping_law(), nullptr);
    EXPECT_THAT(experiment.warnings, ElementsAre());
    EXPECT_LT(ClosedLoopPoles(*experiment.laws[0])[0].real(), -0.5);
  }
}

TEST(SwingUp, LiftsAWeakPendulumFromAnywhere) {
  Experiment experiment = Prepare(kWeakPendulum);
  Random random(5);
  for (int start = 0; start < 8; ++start) {
    experiment.scenario.initial_q[0] = random.Uniform(-3.14, 3.14);
    experiment.scenario.initial_v[0] = random.Uniform(-1, 1);
    const Sample last = Record(experiment).log.back();
    EXPECT_GT(std::cos(last.q[0]), 0.9999);
    EXPECT_EQ(last.mode, Mode::kHolding);
  }
}

TEST(SwingUp, LiftsADoublePendulumOnACartAgainAfterAPush) {
  const Recording run =
      Record(Prepare("double_cartpole/swing_up.yaml",
                     {"pushes=[{time: 5, duration: 0.2, force: [0, 3, 0]}]",
                      "simulation={duration: 40, timestep: 0.002}"}));
  EXPECT_EQ(run.log.at(490).mode, Mode::kHolding);
  EXPECT_GT(run["swing_up_time"], 6);
  EXPECT_LT(run["final_error"], 1e-3);
}

// A plugin's inputs follow from the type of its G.
template <int Joints, int Inputs>
struct SprungChain {
  static constexpr int kJoints = Joints;
  void Describe(Description& d) {
    for (int i = 0; i < Joints; ++i) {
      const Coordinate joint{fmt::format("x{}", i), "m"};
      i < Inputs ? d.DrivenJoint(joint) : d.FreeJoint(joint);
      if (i < Inputs) d.AddInput({joint.name, "N"});
    }
  }
  template <class T>
  Mat<T, Joints> Inertia(const Vec<T, Joints>& /*q*/) const {
    return Mat<T, Joints>::Identity();
  }
  template <class T>
  T Potential(const Vec<T, Joints>& q) const {
    return q[Joints - 1] * q[Joints - 1];
  }
  Mat<double, Joints, Inputs> InputMatrix(
      const Vec<double, Joints>& /*q*/) const {
    return Mat<double, Joints, Inputs>::Identity();
  }
};

TEST(Plugins, MayHaveOneJointOrSeveralFreeOnes) {
  const ModelSystem<SprungChain<1, 1>> single;
  EXPECT_THAT(single.info().FreeJoints(), ElementsAre());
  EXPECT_NEAR(Linearization(single, Vector::Ones(1)).holding_input[0], 2,
              1e-12);
  const ModelSystem<SprungChain<3, 1>> several;
  EXPECT_THAT(several.info().FreeJoints(), ElementsAre(1, 2));
  EXPECT_THAT(UnbalancedForces(several, Vector::Ones(3)), ElementsAre(0, 2));
}

}  // namespace
}  // namespace kinshape::testing
