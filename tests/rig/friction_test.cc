// Known friction, and DFKI's rig.
#include <algorithm>
#include <cmath>

#include <gmock/gmock.h>

#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

TEST(Friction, CompensatedWhollyLeavesTheFrictionlessMotion) {
  const std::string friction =
      "plant={viscous_friction: [3, 0], coulomb_friction: [2, 0], "
      "friction_velocity: 0.1}";
  const auto at_one_second = [](const std::vector<std::string>& settings) {
    return Record(Prepare("pendubot/paper.yaml", settings)).log.at(100).q;
  };
  const Vector ideal = at_one_second({});
  EXPECT_GT((at_one_second({friction}) - ideal).norm(), 0.01);
  EXPECT_LT((at_one_second({friction, "controller.friction=true",
                            "controller.friction.share=1"}) -
             ideal)
                .norm(),
            1e-9);
}

TEST(Friction, IsTakenFromTheModelFile) {
  const auto wander = [](const char* setting) {
    const Experiment experiment = Prepare(
        "{system: {plugin: scene}, scene: sticky_cart.xml, initial: {q: [0, "
        "0.1]},"
        " controller: {weights: {state: [1, 1, 0, 0], input: [0.1]}}}",
        {setting});
    return Record(experiment)["integrated_squared_error"];
  };
  EXPECT_LT(wander("controller.friction=true"),
            wander("controller.friction=false") / 5);
}

double LowestTip(const Recording& run, double from) {
  double lowest = kInfinity;
  for (const Sample& sample : run.log) {
    if (sample.time >= from)
      lowest = std::min(
          lowest, 0.2 * std::cos(sample.q[0]) + 0.3 * std::cos(sample.q.sum()));
  }
  return lowest;
}

TEST(DfkiRig, SwingsUpFromEncodersAndStaysUpForThirtySeconds) {
  Experiment experiment = Prepare("pendubot/dfki_rig.yaml");
  const Recording run = Record(experiment);
  EXPECT_TRUE(MeetsExpectations(run.summary, experiment.scenario.expect));
  EXPECT_GE(run.log.back().time, 33);
  EXPECT_GT(LowestTip(run, 3), 0.45);
  EXPECT_EQ(run["time_saturated"], 0) << "it asks for more than the motor has";

  Random random(14);
  experiment.scenario.simulation.duration = 12;
  for (int start = 0; start < 3; ++start) {
    for (double& q : experiment.scenario.initial_q) q = random.Uniform(-3, 3);
    EXPECT_GT(LowestTip(Record(experiment), 8), 0.45) << start;
  }
}

TEST(DfkiRig, IsDesignedAutomaticallyUnderItsEffects) {
  const std::string friction =
      "plant={viscous_friction: 0.001, coulomb_friction: [0.16, 0.12]}";
  Experiment ideal = Prepare("pendubot/dfki.yaml");
  const Experiment tried = Prepare("pendubot/dfki.yaml", {friction});
  ideal.scenario.effects = tried.scenario.effects;
  EXPECT_LT(LowestTip(Record(ideal), 2), LowestTip(Record(tried), 2));
  EXPECT_GT(LowestTip(Record(tried), 2), 0.45);
  EXPECT_THAT(tried.warnings,
              ::testing::Contains(HasSubstr("the best stayed within")));

  const Experiment swung =
      Prepare("pendubot/dfki_rig.yaml",
              {"controller.weights=null", "controller.swing_up=true",
               "simulation.duration=15"});
  EXPECT_GT(LowestTip(Record(swung), 3), 0.45);
}

}  // namespace
}  // namespace kinshape::testing
