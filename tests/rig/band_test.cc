// The settling band, and the size of Hd, on a rig as small as a desk's.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

Experiment BalancedDesk(const std::string& setting) {
  return Prepare(InputFile("desk"),
                 {"controller.swing_up=false", "initial.q=[0, 0.1]", setting});
}

TEST(SettlingBand, IsNoFinerThanTheEncodersAllow) {
  for (const int counts : {1000, 2048, 4096}) {
    const Experiment experiment = BalancedDesk(
        fmt::format("sensors.position_resolution=2 * pi / {}", counts));
    EXPECT_EQ(experiment.scenario.law, "shaping");
    const Recording run = Record(experiment);
    EXPECT_LT(run["settling_time"], 1.5) << counts;
    EXPECT_LT(run.summary.settling_band[0], 12 * 6.28 / counts);
  }
  EXPECT_THAT(Record(BalancedDesk("sensors.position_resolution=1e-6"))
                  .summary.settling_band,
              ::testing::Each(0.02 * 0.1));
}

TEST(SettlingBand, HidesNoLastingErrorThatTheSensorsSee) {
  Experiment experiment = BalancedDesk("simulation.duration=5");
  experiment.scenario.effects.pushes = {{0, 10, Eigen::Vector2d(0.002, 0)}};
  const Recording run = Record(experiment);
  EXPECT_LT(run["final_error"], 0.2);
  EXPECT_FALSE(run.summary.settled());
}

TEST(SettlingBand, CanBeGivenForEachCoordinate) {
  const Recording run = Record(
      Prepare("pendubot/paper.yaml", {"simulation.settling_band=[0.1, 0.001]",
                                      "simulation.log_period=0.001"}));
  double last_outside = 0;
  for (const Sample& sample : run.log) {
    if (std::abs(sample.q[0]) > 0.1 || std::abs(sample.q[1]) > 0.001)
      last_outside = sample.time;
  }
  EXPECT_NEAR(run["settling_time"], last_outside + 0.0005, 0.0005);
  EXPECT_THAT(Refusal("pendubot/paper.yaml", {"simulation.settling_band=0"}),
              ::testing::HasSubstr("positive"));
}

// A machine with a thousand times the mass has a thousand times the energy.
TEST(ShapedEnergy, IsOfTheSizeOfTheMachinesOwn) {
  for (const char* scale : {"1", "1e3", "1e6"}) {
    const Experiment experiment = Prepare(
        InputFile("desk"),
        {"controller={}", "sensors={}", "simulation={}", "initial.q=[0, 0.01]",
         std::string("system.parameters.mass_scale=") + scale,
         "controller.weights={state: [1, 1, 0.01, 0.01], input: [0.01 / " +
             std::string(scale) + "^2]}"});
    Terms upright(2);
    Terms leaning(2);
    experiment.model.system->Evaluate(experiment.scenario.target, upright);
    experiment.model.system->Evaluate(experiment.scenario.initial_q, leaning);
    const double ratio = Simulation(experiment).sample().shaped_energy /
                         (upright.potential - leaning.potential);
    EXPECT_GT(ratio, 0.1) << scale;
    EXPECT_LT(ratio, 50) << scale;
  }
}

}  // namespace
}  // namespace kinshape::testing
