#include <cmath>

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

// Runs a command on a unit mass under the law of plugins/odd_law.cc.
Outcome WithOddLaw(const Sandbox& sandbox, const std::string& command,
                   int fault) {
  sandbox.Write("mass.yaml", R"(
system: {plugin: formula, coordinates: [x], units: [m], inertia: [[1]], potential: 0, input_matrix: [[1]]}
controller: {law: odd_law}
initial: {q: [0.5]}
simulation: {duration: 2})");
  return sandbox.Shell(
      "kinshape " + command + " mass.yaml --plugin-path " +
      Quote(FAULTY_PLUGINS) +
      " --set controller.parameters.fault=" + std::to_string(fault));
}

// The loop is critically damped, so x = x0 (1 + 2 t) exp(-2 t).
TEST(LawPlugins, ThatNeedNoModelGetNoWeightsAndNoSolver) {
  const Sandbox sandbox;
  const Outcome outcome = WithOddLaw(sandbox, "run --json", 0);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto summary = nlohmann::json::parse(outcome.out);
  EXPECT_NEAR(summary["final_error"].get<double>(), 0.5 * 5 * std::exp(-4),
              1e-9);
  EXPECT_TRUE(summary["weights"].is_null());
  EXPECT_EQ(summary["versions"]["plugins"],
            (nlohmann::json{{"formula", "1.0"}, {"odd_law", "1.0"}}));
  EXPECT_THAT(
      WithOddLaw(sandbox, "run --set 'controller.weights={input: 2}'", 0).err,
      HasSubstr("controller.weights has no effect"));
  EXPECT_THAT(
      WithOddLaw(sandbox,
                 "tune --out tuned.yaml --set tune.minimize=final_error", 0)
          .err,
      HasSubstr("no number to tune"));
  EXPECT_THAT(WithOddLaw(sandbox, "run --set controller.law=lqr", 0).err,
              HasSubstr("'lqr' has no parameters"));
}

TEST(LawPlugins, ThatHaveNoEnergyGetNoPlotOfOne) {
  const Sandbox sandbox;
  ASSERT_EQ(WithOddLaw(sandbox, "run --out run", 0).status, 0);
  const Outcome report = sandbox.Shell("kinshape report run --plugin-path " +
                                       Quote(FAULTY_PLUGINS) + " && ls run");
  EXPECT_THAT(report.out, AllOf(HasSubstr("report-H.svg"),
                                ::testing::Not(HasSubstr("log.svg"))));
}

TEST(LawPlugins, ThatMisbehaveAreNamed) {
  const Sandbox sandbox;
  for (const auto& [fault, words] :
       {std::pair(2, "for each of the machine's inputs"),
        {3, "a finite number"},
        {4, "has a memory"},
        {5, "returned no law"}}) {
    const Outcome outcome = WithOddLaw(sandbox, "run", fault);
    EXPECT_EQ(outcome.status, 2) << fault;
    EXPECT_THAT(outcome.err,
                AllOf(HasSubstr("law plugin 'odd_law'"), HasSubstr(words)));
  }
  const Outcome thrown =
      WithOddLaw(sandbox, "run --set initial.v=3 --out kept", 1);
  EXPECT_EQ(thrown.status, 1);
  EXPECT_THAT(thrown.err, HasSubstr("'odd_law' threw an exception: too far"));
  EXPECT_TRUE(sandbox.Has("kept/log.csv"));
  EXPECT_THAT(WithOddLaw(sandbox, "run", 7).err,
              HasSubstr("the start is outside the domain"));
}

TEST(LawPlugins, ThatCannotBeExportedAreRefusedPlainly) {
  const Sandbox sandbox;
  const Outcome outcome = WithOddLaw(sandbox, "export --out c", 6);
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err,
              AllOf(HasSubstr("the law 'odd_law' cannot be exported"),
                    HasSubstr("not quadratic in v")));
  EXPECT_FALSE(sandbox.Has("c/controller.c"));
}

}  // namespace
}  // namespace kinshape::testing
