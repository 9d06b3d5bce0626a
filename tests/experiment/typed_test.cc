// Models and designs that are typed in as formulas.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/study/sweep.h"
#include "kinshape/support/text.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using ::testing::ContainsRegex;
using ::testing::ElementsAre;

std::vector<std::string> FailedRows(const Document& document) {
  std::vector<std::string> names;
  for (const Finding& finding :
       Workbench(ShippedPlugins()).Prepare(document).findings) {
    if (finding.verdict == Verdict::kFail) names.push_back(finding.name);
  }
  return names;
}

Document OnePercentOff(const std::string& name,
                       std::initializer_list<const char*> keys) {
  Document document = MakeDocument("published/" + name + ".yaml");
  for (const char* key : keys)
    document.Set(key, Node::Text("1.01 * " + document.Find(key)->text));
  return document;
}

TEST(TypedDesigns, ACoefficientOnePercentOffFailsTheRightRow) {
  for (const char* name : {"ball_beam", "cart_pole", "wheel"}) {
    EXPECT_THAT(FailedRows(OnePercentOff(name, {})), ElementsAre()) << name;
    EXPECT_THAT(FailedRows(OnePercentOff(name, {"solver.vd"})),
                ElementsAre("potential_matching"))
        << name;
  }
  for (const char* name : {"ball_beam", "cart_pole"}) {
    Document document = OnePercentOff(name, {"solver.md.0.1", "solver.md.1.0"});
    EXPECT_THAT(FailedRows(document),
                ElementsAre("kinetic_matching", "potential_matching"))
        << name;
    document.Erase("solver.vd");
    EXPECT_THAT(FailedRows(document), ElementsAre("kinetic_matching")) << name;
  }
  // Any constant Md solves the wheel's kinetic equation.
  EXPECT_THAT(FailedRows(OnePercentOff("wheel", {"solver.md.0.0"})),
              ElementsAre("potential_matching"));
}

TEST(TypedDesigns, ThePapersMisprintsFail) {
  EXPECT_THAT(FailedRows(MakeDocument("errata/pendubot_printed.yaml")),
              ElementsAre("md_positive", "kinetic_matching"));
  EXPECT_THAT(
      Refusal("errata/vtol_printed.yaml"),
      ContainsRegex(
          "solver.vd = .*potential matching equation is [0-9.]+ at q = "));
}

void ExpectSameInputs(const Experiment& first, const Experiment& second) {
  for (const Vector& q : SampleConfigurations(first.scenario.target, 20, 1)) {
    Control left;
    Control right;
    ASSERT_TRUE(
        first.laws[0]->MakeController()->Evaluate(q, q.reverse(), left));
    ASSERT_TRUE(
        second.laws[0]->MakeController()->Evaluate(q, q.reverse(), right));
    EXPECT_LT((left.u - right.u).norm(), 1e-7 * left.u.norm());
    EXPECT_NEAR(left.shaped_energy / right.shaped_energy, 1, 1e-8);
  }
}

TEST(TypedDesigns, TheCorrectedOnesAreTheSolversOwn) {
  ExpectSameInputs(Prepare("errata/pendubot_corrected.yaml"),
                   Prepare("pendubot/paper.yaml"));
  ExpectSameInputs(Prepare("errata/vtol_corrected.yaml"),
                   Prepare("vtol/paper.yaml", {"controller.kp=[1/18, 0.18]"}));
}

TEST(TypedDesigns, VdIsFoundIfItIsLeftOut) {
  const Experiment ball = Prepare("published/ball_beam.yaml",
                                  {"solver.vd=null", "simulation.duration=5"});
  EXPECT_LT(Record(ball)["energy_balance_error"], 1e-6);
  // Here the printed Vd is a quadratic in z on the section, as the found one
  // is.
  ExpectSameInputs(Prepare("published/cart_pole.yaml"),
                   Prepare("published/cart_pole.yaml",
                           {"solver.vd=null", "controller.kp=P"}));
}

TEST(TypedDesigns, KvIsDesignedAndTheFilledInScenarioRepeats) {
  const Experiment open =
      Prepare("published/wheel.yaml", {"controller.kv=null"});
  EXPECT_FALSE(open.scenario.numbers.kp);
  EXPECT_TRUE(Record(open).summary.settled());
  const std::string filled = WriteScenario(open.scenario).Yaml();
  EXPECT_EQ(WriteScenario(Prepare(filled).scenario).Yaml(), filled);
  ExpectSameInputs(open, Prepare(filled));
}

TEST(TypedDesigns, MistakesNameTheirPlace) {
  for (const auto& [setting, message] :
       std::initializer_list<std::pair<const char*, const char*>>{
           {"system.inertia.1.1=L^2 + bal^2",
            "system.inertia.1.1 = .*character 7.*'bal'.*ball, beam"},
           {"solver.md.0.0=sqrt(2", "solver.md.0.0 = .*not closed"},
           {"solver.md.0.1=1.01 + ball^2",
            "solver.md.[01].[01] = .*not symmetric"},
           {"solver.vd=1 / ball", "solver.vd = .*not finite at the target"},
           {"solver.vd=beam^2 + abs(ball - 0.5)",
            "solver.vd = .*kink at q = .0.5, 0."},
           {"system.potential=g * ball * sin(beam) + sign(beam - 1)",
            "system.potential = .*jumps at q = .0, 1."},
           {"system.free=bal", "system.free = .*did you mean 'ball'"},
           {"system.input_matrix=[[0, 1], [1]]",
            "system.input_matrix.0 = .*needs 1"},
           {"constants.ball=1", "both a variable and a constant"},
           {"constants.sin=1", "constants.sin = .*another name"},
           {"constants.L=P", "constants.L = .*unknown name 'P'"},
           {"controller.kp=3", "controller.kp = .*no effect"},
           {"solver.plugin=ode", "set solver.plugin to given"},
           {"system.plugin=pendubot", "set system.plugin to formula"}}) {
    EXPECT_THAT(Refusal("published/ball_beam.yaml", {setting}),
                ContainsRegex(message));
  }
}

TEST(TypedDesigns, OnlyABreakInTheDomainFails) {
  EXPECT_EQ(Refusal("published/cart_pole.yaml",
                    {"system.potential=a * cos(min(pole, 2))"}),
            "");
  EXPECT_THAT(Refusal("published/cart_pole.yaml",
                      {"system.potential=a * cos(min(pole, 1.4))"}),
              ContainsRegex("kink at q = .1.4, 0."));
  EXPECT_THAT(
      Refusal("pendubot/pfaffian.yaml", {"solver.schur=20 + sign(z1 - 0.2)"}),
      ContainsRegex("solver.schur jumps"));
}

TEST(Constants, ASweepReachesEveryFormulaThatUsesOne) {
  Workbench workbench(ShippedPlugins());
  const Sweep sweep(
      MakeDocument("published/ball_beam.yaml",
                   {"constants.half=L / 2", "initial.q=[half, 0]",
                    "sweep.vary={constants.L: {values: [1, 3]}}"}),
      workbench);
  // As a sweep is read from its own folder.
  const Sweep reread(Document::Parse(sweep.document().Yaml(), "scenario.yaml"),
                     workbench);
  for (const auto& [run, length] : {std::pair{0, 1.0}, {1, 3.0}}) {
    const Experiment experiment = workbench.Prepare(reread.Scenario(run));
    ASSERT_TRUE(experiment.valid());
    EXPECT_EQ(experiment.scenario.initial_q[0], length / 2);
    EXPECT_EQ(
        Linearization(*experiment.model.system, Vector::Zero(2)).inertia(1, 1),
        length * length);
  }
}

// With the most joints and all of them driven, there are the most formulas.
TEST(TypedModels, MayDriveEveryOneOfTheMostJoints) {
  std::vector<std::string> names;
  std::vector<std::string> rows;
  for (int i = 0; i < kMaxJoints; ++i) {
    names.push_back(fmt::format("x{}", i));
    std::vector<std::string> row(kMaxJoints, "0");
    row[i] = fmt::format("2 + sin(x{})", i);
    rows.push_back("[" + Join(row) + "]");
  }
  const Experiment loaded = Loaded(
      fmt::format("{{system: {{plugin: formula, coordinates: [{0}], inertia: "
                  "[{1}], input_matrix: [{1}], potential: {2}^2}}}}",
                  Join(names), Join(rows), names.back()));
  const Vector q = Vector::LinSpaced(kMaxJoints, 0.1, 1);
  Terms terms(loaded.info());
  loaded.model.system->Evaluate(q, terms);
  const Matrix expected = Vector(2 + q.array().sin()).asDiagonal();
  EXPECT_TRUE(terms.inertia.isApprox(expected, 1e-14));
  EXPECT_TRUE(terms.input_matrix.isApprox(expected, 1e-14));
  EXPECT_TRUE(terms.potential_gradient.isApprox(
      2 * Vector::Unit(kMaxJoints, kMaxJoints - 1), 1e-14));
}

TEST(TypedModels, AgreeWithTheirScene) {
  const std::string model =
      "{system: {plugin: formula, coordinates: [a, b], free: b, input_matrix: "
      "[1, 0], "
      "inertia: [[5 + 3 * cos(b), 1 + 1.5 * cos(b)], [1 + 1.5 * cos(b), 1]], "
      "potential: 9.81 * (3 * cos(a) + cos(a + b))}, "
      "scene: ../../scenes/pendubot/pendubot.xml, solver: {a: 1, b: -5, schur: "
      "20}, controller: {kp: 600, kv: 14}}";
  ExpectSameInputs(Prepare(model), Prepare("pendubot/paper.yaml"));
  EXPECT_THAT(Refusal(model, {"system.inertia.1.1=1.01"}),
              ContainsRegex("does not match.*M"));
}

}  // namespace
}  // namespace kinshape::testing
