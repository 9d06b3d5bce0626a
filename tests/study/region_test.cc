// The volume of the safe level set, and tuning for it.
#include <cmath>
#include <numbers>

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/model/feedback.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

double ReportedVolume(const Experiment& experiment) {
  const std::vector<Finding> findings = FullCheck(experiment);
  return std::ranges::find(findings, "region_volume", &Finding::name)->figure;
}

// A mass on a rail has Hd = (kp q^2 + v^2) / 2, so the set is an ellipse.
TEST(RegionVolume, IsThatOfAnEllipseAndOfWhatABoxLeavesOfIt) {
  const std::string mass =
      "{system: {plugin: formula, coordinates: [x], units: [m], inertia: 1, "
      "potential: 0, input_matrix: 1, ranges: {x: 0.5}}, solver: {plugin: "
      "potential}, controller: {kp: 4, kv: 1}}";
  const double level = SafeBasin(Prepare(mass)).level;
  EXPECT_NEAR(level, 0.95 * 0.5, 0.005);
  for (const char* box : {"region={q: 1, v: 2}", "region={q: 300, v: 2}"})
    EXPECT_NEAR(ReportedVolume(Prepare(mass, {box})), std::numbers::pi * level,
                0.002)
        << box;
  EXPECT_NEAR(ReportedVolume(Prepare(mass, {"region={q: 0.1, v: 0.2}"})), 0.08,
              1e-9);
}

TEST(RegionVolume, OfTheShippedCartPoleHoldsAThousandStarts) {
  Experiment experiment =
      Prepare("cartpole/safe_region.yaml",
              {"simulation={duration: 40, integrator: adaptive, tolerance: "
               "1e-7, log_period: 0.1}"});
  EXPECT_LT(ClosedLoopPoles(*experiment.laws[0])[0].real(), -0.5);
  const double volume = ReportedVolume(experiment);
  EXPECT_GT(volume, 1224);
  const auto inside =
      BasinTest(*experiment.shaping_law(), SafeBasin(experiment));
  Random random(9);
  int drawn = 0;
  for (int started = 0; started < 1000; ++drawn) {
    const Vector q =
        Eigen::Vector2d(random.Uniform(-3.6, 3.6), random.Uniform(-2.4, 2.4));
    const Vector v =
        Eigen::Vector2d(random.Uniform(-12, 12), random.Uniform(-12, 12));
    if (!inside(q, v)) continue;
    ++started;
    experiment.scenario.initial_q = q;
    experiment.scenario.initial_v = v;
    Simulation simulation(experiment);
    simulation.Finish();
    ASSERT_LT(simulation.summary().metric("peak_input").values[0], 30)
        << q << v;
    ASSERT_LT(simulation.summary().metric("final_error").values[0], 0.01)
        << q << v;
  }
  EXPECT_NEAR(7.2 * 4.8 * 24 * 24 * 1000 / drawn, volume, 0.1 * volume);
}

TEST(RegionVolume, IsTunedUnderALeastRateOfDecay) {
  const Sandbox sandbox;
  const std::string open =
      "kinshape tune cartpole/safe_region.yaml --out t.yaml --json --set "
      "'solver={plugin: wide}' --set controller={} --set initial={} --set "
      "initial.q=[0,0.1] --set tune.evaluations=300 ";
  const Outcome outcome =
      sandbox.Shell(open + "--set tune.subject_to.decay_rate=1");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto tuned = nlohmann::json::parse(outcome.out);
  EXPECT_GT(tuned["after"]["region_volume"],
            10 * tuned["before"]["region_volume"].get<double>());
  const auto checked =
      nlohmann::json::parse(sandbox.Shell("kinshape check t.yaml --json").out);
  EXPECT_LE(checked["poles"][0][0], -1);
  EXPECT_EQ(checked["region_volume"], tuned["after"]["region_volume"]);
  EXPECT_THAT(sandbox.Shell(open + "--force --set region=null").err,
              ::testing::HasSubstr("give the box"));
}

TEST(Tune, KeepsAPathWhileItVariesTheLaw) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(
      "kinshape tune vtol/figure_eight.yaml --out t.yaml --json --set "
      "actuators.gain=0.97 --set simulation.duration=8 --set 'tune={minimize: "
      "tracking_error, evaluations: 200}'");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto tuned = nlohmann::json::parse(outcome.out);
  EXPECT_LT(tuned["after"]["tracking_error"],
            0.5 * tuned["before"]["tracking_error"].get<double>());
}

}  // namespace
}  // namespace kinshape::testing
