// What is proved, what is refused, and what is said of it.
#include <numbers>

#include <gmock/gmock.h>

#include "kinshape/symbolic/agreement.h"
#include "kinshape/symbolic/safe_level.h"
#include "testing/experiments.h"

namespace kinshape::symbolic {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using testing::Prepare;

Finding Row(const Experiment& experiment, const std::string& name) {
  const std::vector<Finding> rows = FullCheck(experiment);
  const auto row = std::ranges::find(rows, name, &Finding::name);
  return row == rows.end() ? Finding() : *row;
}

// Why exactly this level is not proved; empty if it is.
std::string Objection(const Experiment& experiment, const ShapingLaw& law,
                      double level,
                      std::int64_t budget = ProofOptions().budget) {
  try {
    ProveBasin(law, experiment.scenario.system.request.typed, experiment.limits,
               {level, ""}, {false, budget});
    return "";
  } catch (const OutOfScope& reason) {
    return reason.what();
  }
}

std::string Objection(const Experiment& experiment, double level) {
  return Objection(experiment, *experiment.shaping_law(), level);
}

class ProvedScenario : public ::testing::TestWithParam<const char*> {};

TEST_P(ProvedScenario, ReachesTheSampledLevel) {
  const Experiment experiment = Prepare(GetParam());
  const Basin basin = SafeBasin(experiment);
  EXPECT_EQ(basin.evidence, Evidence::kProved) << basin.grounds;
  EXPECT_GE(basin.level,
            EstimateBasin(*experiment.shaping_law(), experiment.limits).level);
}

INSTANTIATE_TEST_SUITE_P(
    Shipped, ProvedScenario,
    ::testing::Values("cartpole/safe_region.yaml", "pendubot/paper.yaml",
                      "pendubot/dfki.yaml", "acrobot/automatic.yaml",
                      "cartpole/automatic.yaml", "furuta/automatic.yaml",
                      "vtol/paper.yaml", "pendubot/pfaffian.yaml",
                      "published/cart_pole.yaml", "published/wheel.yaml",
                      "errata/pendubot_corrected.yaml",
                      "errata/vtol_corrected.yaml"));

TEST(Proof, GivesTheCartPoleItsVolumes) {
  for (const auto& [file, volume] :
       {std::pair{"cartpole/safe_region.yaml", 1700},
        {"cartpole/safe_on_rail.yaml", 150}}) {
    const Finding row = Row(Prepare(file), "region_volume");
    EXPECT_GE(row.figure, volume);
    EXPECT_THAT(row.message, HasSubstr("proved level"));
  }
}

TEST(Proof, SaysWhatItProvesAndWhatItTrusts) {
  const Finding typed = Row(Prepare("cartpole/safe_region.yaml"), "basin");
  EXPECT_EQ(typed.evidence, Evidence::kProved);
  for (const char* words :
       {"an input limit", "in continuous time", "on the model",
        "without saturating", "theorem", "libm", "at samples"})
    EXPECT_THAT(typed.message, HasSubstr(words));
  EXPECT_THAT(typed.message, Not(HasSubstr("a fit of")));
  EXPECT_THAT(Row(Prepare("pendubot/paper.yaml"), "basin").message,
              HasSubstr("a fit of M, V and G"));
}

TEST(Proof, RefusesALevelUnderWhichTheForceExceedsItsLimit) {
  const Experiment experiment = Prepare("cartpole/safe_region.yaml");
  EXPECT_EQ(Objection(experiment, 23.5), "");
  EXPECT_THAT(Objection(experiment, 23.9),
              HasSubstr("an input limit ('force')"));
}

TEST(Proof, RefusesALevelAboveThePendubotsSaddle) {
  const Experiment experiment = Prepare("pendubot/paper.yaml");
  EXPECT_EQ(Objection(experiment, 12.5), "");
  EXPECT_NE(Objection(experiment, 13), "");
}

// `check` would refuse this law sooner, so it is made by hand.
TEST(Proof, RefusesAKpUnderItsLeastValue) {
  const Experiment experiment = Prepare("pendubot/paper.yaml");
  const ShapingLaw& law = *experiment.shaping_law();
  const std::shared_ptr<const Solution> solution(experiment.laws[0],
                                                 &law.own_solution());
  const auto weak = std::make_shared<ShapingLaw>(
      law.problem(), solution, 0.05 * law.kp(), law.kv(), law.answer());
  ASSERT_THAT(testing::Refusal("pendubot/paper.yaml", {"controller.kp=[30]"}),
              HasSubstr("Kp is too weak"));
  for (const double level : {1e-3, 1.0})
    EXPECT_THAT(Objection(experiment, *weak, level),
                HasSubstr("the attempt ended"));
}

TEST(Proof, RefusesAGraphWithOneCoefficientOff) {
  const Experiment experiment = Prepare("cartpole/safe_region.yaml");
  const ShapingLaw& running = *experiment.shaping_law();
  const auto disagreement = [&](const std::vector<std::string>& changes) {
    const Experiment other = Prepare("cartpole/safe_region.yaml", changes);
    Graph graph(Graph::Folding::kExact);
    const DesignTerms design =
        DesignAsTerms(*other.shaping_law(),
                      ModelAsTerms(graph, *other.model.system, running.target(),
                                   other.scenario.system.request.typed)
                          .value());
    BoxEvaluator evaluator(design.axes, design.integration);
    const Proof proof = ProveLevel(design, {}, evaluator, 20);
    return Disagreement(design, evaluator, running, proof.points, proof.level);
  };
  EXPECT_NO_THROW(RequireAgreement(disagreement({})));
  for (const char* change :
       {"constants.g=9.81 * 1.0001", "constants.M=1.0001",
        "controller.kp=[0.0566087 * 1.0001]", "controller.kv=[1.5666 * 1.0001]",
        "solver.schur=12.6061 * 1.0001",
        "solver.parameters.softness=0.1664 * 1.0001",
        "solver.parameters.steepness=0.828951 * 1.0001"})
    EXPECT_THROW(RequireAgreement(disagreement({change})), OutOfScope)
        << change;
}

TEST(Proof, ThatRunsOutOfBudgetSaysOnlyThat) {
  const Experiment experiment = Prepare("cartpole/safe_region.yaml");
  EXPECT_THAT(Objection(experiment, *experiment.shaping_law(), 20, 10'000),
              HasSubstr("budget"));
}

// At right angles the cart's motion no longer feels the pendulum's. So the
// third condition ends the level at the least Vd there, which is at z = 0.
TEST(Proof, StopsWhereTheDampingMayNotReach) {
  const Experiment experiment = Prepare(
      "{system: {plugin: formula, coordinates: [x, a], units: [m, rad], free: "
      "a, "
      "inertia: [[2, cos(a)], [cos(a), 1]], potential: -9 * cos(a), "
      "input_matrix: [[1], [0]]}, "
      "solver: {plugin: ode, a: [1], b: [0], schur: 2}, controller: {kp: [1], "
      "kv: [1]}}");
  const Basin basin = SafeBasin(experiment);
  EXPECT_EQ(basin.evidence, Evidence::kProved);
  EXPECT_THAT(basin.limited_by, HasSubstr("damping may not reach"));
  Control control;
  ASSERT_TRUE(experiment.laws[0]->MakeController()->Evaluate(
      Eigen::Vector2d(-0.5, std::numbers::pi / 2), Vector::Zero(2), control));
  EXPECT_LT(basin.level, control.shaped_energy);
  EXPECT_GT(basin.level, 0.97 * control.shaped_energy);
}

TEST(Proof, ElsewhereTheLevelStaysSampledAndSaysWhy) {
  const auto expect = [](const Experiment& experiment, const char* why) {
    const Finding row = Row(experiment, "basin");
    EXPECT_EQ(row.evidence, Evidence::kSampled) << why;
    EXPECT_GT(row.figure, 0);
    EXPECT_THAT(
        row.message,
        ::testing::AllOf(HasSubstr("It is not proved, since"), HasSubstr(why)));
  };
  const char* cart = "cartpole/safe_region.yaml";
  expect(Prepare("spidercrane/paper.yaml"), "has a minimum");
  expect(Prepare("puck/given.yaml"), "one free joint");
  expect(Prepare(cart, {"system.damping=[0, 0.001]"}), "damping of 'pole'");
  expect(Prepare(cart, {"plant.coulomb_friction=[0, 0.001]"}), "has friction");
  expect(Prepare(cart, {"system.inertia.0.0=M + m + 0.001 * sin(cart)^2",
                        "region=null"}),
         "not on one coordinate");
  expect(Prepare(cart,
                 {"system.potential=m * g * l * cos(pole) * exp(-cart^2 / 900)",
                  "region=null"}),
         "no polynomial");
}

}  // namespace
}  // namespace kinshape::symbolic
