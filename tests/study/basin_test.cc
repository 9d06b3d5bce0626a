#include "kinshape/shaping/checks/basin.h"

#include <atomic>

#include <gtest/gtest.h>

#include "kinshape/model/feedback.h"
#include "kinshape/support/parallel.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

TEST(Basin, CraneLevelIsTheEnergyOfTheLoadUpsideDown) {
  // Vp = s Mr mu m g l^2 (1 - cos theta), less the estimate's 5 %. This crane
  // is typed, so that it has no cables to go slack first.
  const Experiment experiment = Prepare(
      "spidercrane/paper.yaml",
      {"solver.schur=10",
       "system={plugin: formula, coordinates: [x, y, a], units: [m, m, rad], "
       "free: [a], inertia: [[1.5, 0, cos(a) / 2], [0, 1.5, sin(a) / 2], "
       "[cos(a) / 2, sin(a) / 2, 0.25]], potential: 9.81 * (1.5 * y - cos(a) "
       "/ 2), input_matrix: [[1, 0], [0, 1], [0, 0]]}"});
  const double summit = 10 * 0.5 * (1.0 / 3) * 9.81 * 0.25 * 2;
  EXPECT_NEAR(EstimateBasin(*experiment.shaping_law(), experiment.limits).level,
              0.95 * summit, 0.005 * summit);
}

TEST(Basin, AStartBeyondARidgeIsNotInIt) {
  const Experiment experiment = Prepare("spidercrane/paper.yaml");
  const ShapingLaw& law = *experiment.shaping_law();
  const Basin basin = EstimateBasin(law, experiment.limits);
  EXPECT_TRUE(InBasin(law, basin, Eigen::Vector3d(0, 0, 0.1), Vector::Zero(3)));
  EXPECT_FALSE(
      InBasin(law, basin, Eigen::Vector3d(0, 0, 6.2), Vector::Zero(3)));
}

// A random walk within the set reaches its rim and its corners, unlike draws
// from a box.
std::vector<Sample> StartsUnder(const Experiment& experiment,
                                const Basin& basin, int count) {
  const ShapingLaw& law = *experiment.shaping_law();
  Random random(8);
  std::vector<Sample> starts;
  Sample here{0, law.target(), Vector::Zero(law.target().size()), {}, {}};
  for (int moves = 1; std::ssize(starts) < count;) {
    Sample next = here;
    const double stride = std::exp(random.Uniform(-4, 0));
    for (double& value : next.q) value += stride * random.Normal();
    for (double& value : next.v) value += 2 * stride * random.Normal();
    if (!InBasin(law, basin, next.q, next.v)) continue;
    here = next;
    if (++moves % 10 == 0) starts.push_back(here);
  }
  return starts;
}

using Setting = std::pair<const char*, const char*>;
class UnderTheLevel : public ::testing::TestWithParam<Setting> {};

TEST_P(UnderTheLevel, AThousandStartsConverge) {
  const Experiment experiment =
      Prepare(GetParam().first, {GetParam().second,
                                 "simulation={duration: 150, log_period: 150, "
                                 "integrator: adaptive, tolerance: 1e-6}"});
  const Basin basin =
      EstimateBasin(*experiment.shaping_law(), experiment.limits);
  const std::vector<Sample> starts = StartsUnder(experiment, basin, 1000);
  std::atomic<int> converged = 0;
  std::atomic<int> near_the_rim = 0;
  ForEach(std::ssize(starts), 2, [&](std::int64_t index, int /*worker*/) {
    Experiment run = experiment;
    run.scenario.initial_q = starts[index].q;
    run.scenario.initial_v = starts[index].v;
    const Recording recording = Record(run);
    near_the_rim += recording.log[0].shaped_energy > 0.9 * basin.level ? 1 : 0;
    converged += recording.summary.status == Status::kCompleted &&
                         recording["final_error"] < 1e-3 &&
                         recording["time_saturated"] == 0
                     ? 1
                     : 0;
  });
  EXPECT_EQ(converged, 1000);
  EXPECT_GT(near_the_rim, 100);
}

INSTANTIATE_TEST_SUITE_P(
    Shipped, UnderTheLevel,
    ::testing::Values(Setting{"pendubot/paper.yaml", "actuators={}"},
                      Setting{"vtol/paper.yaml", "actuators={}"},
                      Setting{"spidercrane/paper.yaml", "actuators={}"},
                      Setting{"pendubot/paper.yaml", "actuators.limit=30"},
                      Setting{"vtol/fast.yaml", "actuators.limit=[15, 5]"}));

}  // namespace
}  // namespace kinshape::testing
