// Results say which law made them, and the two laws can be compared.
#include <sstream>

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/support/csv.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

TEST(Fallback, IsCountedInASweepAndItsReport) {
  const Sandbox sandbox;
  const Outcome outcome =
      AmongInputs(sandbox,
                  "kinshape sweep mixed_laws.yaml --out sweep --json && "
                  "kinshape report sweep >&2");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto summary = nlohmann::json::parse(outcome.out);
  EXPECT_EQ(summary["laws"], (nlohmann::json{{"lqr", 2}, {"shaping", 2}}));
  EXPECT_EQ(summary["fallbacks"], 2);
  std::istringstream stream(sandbox.Read("sweep/runs.csv"));
  for (CsvReader row(stream, "runs.csv"); row.Next();) {
    // Only energy shaping has an energy balance.
    const bool linear = row.Text(row.Column("energy_balance_error")).empty();
    EXPECT_EQ(row.Text(row.Column("law")), linear ? "lqr" : "shaping");
    EXPECT_THAT(row.Text(row.Column("warnings")),
                ::testing::HasSubstr(linear ? "a fallback" : "correction"));
  }
  EXPECT_THAT(sandbox.Read("sweep/report.html"),
              ::testing::HasSubstr("the LQR in 2 and energy shaping in 2"));
  EXPECT_EQ(
      sandbox.Shell("grep -L '2 of 4 runs fell back' sweep/*.svg 2>&1").out,
      "");
}

TEST(Fallback, IsNamedInEveryFileThatComesOfIt) {
  const Sandbox sandbox;
  const Outcome outcome = AmongInputs(sandbox, R"(set -e; mkdir out
      kinshape design damped.xml --set 'initial.q=[0, 1.5]' --out out/designed.yaml
      kinshape run out/designed.yaml --set simulation.duration=3 --out out/run
      kinshape report out/run
      kinshape check out/run --json > out/check.json
      kinshape export out/run --out out/c; rm out/c/*_test.c
      kinshape tune out/run --set 'tune={minimize: settling_time, evaluations: 4}' --out out/tuned.yaml
      kinshape sweep out/run --set 'sweep.vary={initial.q.1: {values: [0.1]}}' --out out/sweep
      rm -r out/sweep/provenance.json out/*/inputs)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(sandbox
                .Shell("grep -rLE 'a fallback from|fallback_(from: "
                       "|lqr)|fallbacks.: 1|fell back' out 2>&1")
                .out,
            "");
  EXPECT_THAT(
      Prepare(sandbox.Path("out/designed.yaml"), {"controller.law=shaping"})
          .warnings,
      ::testing::Each(::testing::Not(::testing::HasSubstr("fallback"))));
}

TEST(Lqr, PrintsItsWeightsAndSkipsBoundsOnWhatItLacks) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(
      "kinshape run furuta/automatic.yaml --set controller.law=lqr");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out,
              ::testing::ContainsRegex(
                  "skipped.*weights: state .[0-9].*kinshape compare"));
  EXPECT_THAT(outcome.err,
              ::testing::HasSubstr("energy_balance_error is skipped"));
  EXPECT_EQ(sandbox
                .Shell("kinshape run furuta/automatic.yaml --set "
                       "controller.law=lqr --set expect.settling_time=0.1")
                .status,
            1);
}

// At equal weights, two joints have equal gains at the target.
TEST(Compare, RunsBothLawsAtEqualWeights) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(
      "kinshape compare furuta/automatic.yaml --out both --json && kinshape "
      "report both/*/ --out both >&2");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto json = nlohmann::json::parse(outcome.out);
  EXPECT_EQ(json["lqr"]["law"], "lqr");
  EXPECT_EQ(json["shaping"]["law"], "shaping");
  EXPECT_FALSE(json.contains("given"));
  const auto gain = [&](const std::string& law) {
    return nlohmann::json::parse(
               sandbox.Shell("kinshape check --json both/" + law)
                   .out)["gain"][0]
        .get<std::vector<double>>();
  };
  EXPECT_THAT(gain("lqr"), ::testing::Pointwise(::testing::DoubleNear(1e-6),
                                                gain("shaping")));
  EXPECT_THAT(sandbox.Read("both/report-path.svg"),
              ::testing::HasSubstr("lqr: under the LQR"));
  EXPECT_EQ(
      sandbox.Shell("kinshape compare furuta/automatic.yaml --out both").status,
      2);
  EXPECT_THAT(sandbox
                  .Shell("kinshape compare published/cart_pole.yaml --set "
                         "'initial.q=[0.05, 0.05]'")
                  .out,
              ::testing::ContainsRegex("given +shaping +lqr"));
}

TEST(Compare, GivesEachLawTheSameRunsOfASweep) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(R"(set -e
      kinshape compare pendubot/basin.yaml --law lqr --law shaping --out both --json --set simulation.duration=10 \
        --set 'sweep={samples: 12, vary: {initial.q.0: {uniform: [-1, 1]}, initial.q.1: {uniform: [-1, 1]}}}' --set actuators.limit=100
      kinshape report both >&2
      diff <(cut -d, -f1-3 both/lqr/runs.csv) <(cut -d, -f1-3 both/shaping/runs.csv)
      diff <(grep -A2 weights: both/lqr/scenario.yaml) <(grep -A2 weights: both/shaping/scenario.yaml))");
  ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  const auto json = nlohmann::json::parse(outcome.out);
  EXPECT_EQ(json["lqr"]["laws"], (nlohmann::json{{"lqr", 12}}));
  EXPECT_EQ(json["shaping"]["runs"], 12);
  EXPECT_THAT(sandbox.Read("both/report.html"),
              ::testing::HasSubstr("side by side"));
  EXPECT_THAT(sandbox.Read("both/report-basin-of-lqr.svg"),
              ::testing::HasSubstr("under the LQR"));
  EXPECT_THAT(
      sandbox.Shell("kinshape compare pendubot/basin.yaml --law lq").err,
      ::testing::HasSubstr("did you mean 'lqr'"));
}

}  // namespace
}  // namespace kinshape::testing
