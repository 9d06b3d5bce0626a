// Typed designs whose constants are rounded, and those with a misprint.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

TEST(Rounding, APapersDigitsRunWithAWarningAndSoDoesTheFilledInScenario) {
  const Experiment printed = Prepare(
      InputFile("rounded"), {"simulation.duration=15", "initial.q=[0.1, 0]"});
  const Experiment again = Prepare(WriteScenario(printed.scenario).Yaml());
  for (const Experiment& experiment : {printed, again}) {
    EXPECT_THAT(experiment.warnings,
                ::testing::ElementsAre(::testing::ContainsRegex(
                    "7.1e-05.*rounding of the constants")));
  }
  EXPECT_LT(Record(again)["final_error"], 1e-3);
}

TEST(Rounding, DoesNotExplainACoefficientThatIsOnePercentOff) {
  const Scenario printed = Prepare(InputFile("rounded")).scenario;
  for (const char* name :
       {"c1", "c3", "c5", "g", "k1", "k2", "mu", "b1", "b2", "b3", "b4"}) {
    const std::string slip = fmt::format("constants.{}={:.4g}", name,
                                         1.01 * printed.constants.at(name));
    for (const std::string& scenario :
         {InputFile("rounded"), WriteScenario(printed).Yaml()})
      EXPECT_THAT(Refusal(scenario, {slip}),
                  ::testing::HasSubstr("compare the formulas"))
          << slip;
  }
}

// The aircraft's Vd in closed form, for any eps, with each coefficient printed
// as a number. Rounding also tilts it at the target.
std::string PrintedAircraft(double eps, int digits, int wrong) {
  const double root = std::sqrt(0.99);
  std::vector<double> numbers{20 * eps * eps,
                              eps,
                              1 / (20 * eps),
                              0.1 / root,
                              std::sqrt(11.0 / 9),
                              2 * eps * std::log(0.9 * eps),
                              (9.81 + 2 * eps * std::log(0.9 * eps)) / eps,
                              0.1 * eps};
  if (wrong >= 0) numbers[wrong] *= 1.01;
  std::vector<std::string> n;
  n.reserve(numbers.size());
  for (const double number : numbers)
    n.push_back(fmt::format("{:.{}g}", number, digits));
  return fmt::format(R"(
system: {{plugin: vtol, parameters: {{epsilon: {1}}}}}
solver:
  plugin: given
  md: [[{0}, 0, {1}], [0, 1, 0], [{1}, 0, 0.1]]
  vd: ({1} * y + ln({1} * cos(theta) - {7}))^2 + ({2} * x - theta - {3} * arctanh({4} * tan(theta / 2)))^2
    - ({5}) * y - {6} * ln({1} * cos(theta) - {7})
controller: {{kv: [1, 0.5]}})",
                     n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7]);
}

TEST(Rounding, IsToldFromAMisprintInNumbersInsideFormulas) {
  Random random(5);
  for (int draw = 0; draw < 4; ++draw) {
    const double eps = random.Uniform(0.2, 0.6);
    ASSERT_THAT(Prepare(PrintedAircraft(eps, 17, -1)).warnings,
                ::testing::IsEmpty());
    EXPECT_THAT(
        Prepare(PrintedAircraft(eps, 3 + draw, -1)).warnings,
        ::testing::Contains(::testing::HasSubstr("rounding of the constants")));
    EXPECT_NE(Refusal(PrintedAircraft(eps, 4, 2 * draw)), "") << draw;
  }
}

}  // namespace
}  // namespace kinshape::testing
