// Named sub-expressions, and the limits of a machine that is typed in.
#include <gmock/gmock.h>

#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

constexpr const char* kTypedCartPole = "cartpole/safe_region.yaml";
const std::vector<std::string> kWithNames{
    "definitions={c: cos(pole), coupling: m * l * c}",
    "system.inertia=[[M + m, coupling], [coupling, m * l^2]]",
    "system.potential=g * coupling", "simulation.duration=1"};

TEST(Definitions, GiveTheMachineThatIsWrittenOutAndSurviveFillingIn) {
  const Vector plain =
      Record(Prepare(kTypedCartPole, {"simulation.duration=1"})).log.back().q;
  const Experiment named = Prepare(kTypedCartPole, kWithNames);
  EXPECT_LT((Record(named).log.back().q - plain).norm(), 1e-10);
  EXPECT_EQ(Record(Prepare(WriteScenario(named.scenario).Yaml())).log.back().q,
            Record(named).log.back().q);

  Workbench workbench(ShippedPlugins());
  Document document = MakeDocument(kTypedCartPole, kWithNames);
  workbench.Prepare(document);
  document.Override("definitions.coupling=1.05 * m * l * c");
  EXPECT_NEAR(
      Linearization(*workbench.Prepare(document).model.system, plain * 0)
          .inertia(0, 1),
      0.105, 1e-12);
}

TEST(Definitions, ServeATypedDesign) {
  const Experiment experiment =
      Prepare("published/ball_beam.yaml",
              {"definitions={r: 1 + q1^2, root: sqrt(2 * r)}",
               "solver.md=[[root, r], [r, root * r]]"});
  EXPECT_LT(Record(experiment)["max_unmatched_force"], 1e-9);
}

TEST(Definitions, AreBlamedByName) {
  for (const auto& [change, blame] :
       {std::pair("definitions.c=cos(pol)", "definitions.c"),
        std::pair("definitions.c=coupling", "unknown name 'coupling'"),
        std::pair("definitions={m: 1, c: m, coupling: c}",
                  "rename its definition"),
        std::pair("definitions.sin=1", "choose another name")}) {
    std::vector<std::string> settings = kWithNames;
    settings.emplace_back(change);
    EXPECT_THAT(Refusal(kTypedCartPole, settings), ::testing::HasSubstr(blame));
  }
}

TEST(TypedLimits, ClipTheInputAndBoundTheJoints) {
  const Experiment experiment = Prepare(
      kTypedCartPole,
      {"system.limits={force: [-1, 5]}", "system.ranges={cart: [-1, 0.2]}",
       "simulation.duration=1", "initial={q: [0, 0.4]}"});
  const Recording run =
      Record(Prepare(WriteScenario(experiment.scenario).Yaml()));
  EXPECT_EQ(run["peak_input"], 5);
  EXPECT_GT(run["time_obstructed"], 0);
  EXPECT_THAT(Refusal(kTypedCartPole, {"system.ranges={cart: [1, -1]}"}),
              ::testing::HasSubstr("lower end first"));
  EXPECT_THAT(Refusal(kTypedCartPole, {"system.limits={forc: 1}"}),
              ::testing::HasSubstr("did you mean 'force'"));
}

}  // namespace
}  // namespace kinshape::testing
