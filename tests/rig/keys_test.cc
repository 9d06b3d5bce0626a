// The scenario keys for a rig.
#include <gmock/gmock.h>

#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

TEST(RigKeys, AreFilledInAndRunAgainAsTheyAre) {
  const Experiment first =
      Prepare("pendubot/dfki_rig.yaml",
              {"controller.integral=true", "simulation.duration=3"});
  const std::string filled = WriteScenario(first.scenario).Yaml();
  EXPECT_THAT(filled, HasSubstr("bandwidth: "));
  EXPECT_THAT(filled, ::testing::Not(HasSubstr("integral: true")));
  const Experiment again = Prepare(filled);
  EXPECT_EQ(WriteScenario(again.scenario).Yaml(), filled);
  EXPECT_EQ(Record(again).log.back().q, Record(first).log.back().q);
}

TEST(RigKeys, AreRefusedWithTheFix) {
  for (const auto& [setting, fix] :
       {std::pair{"controller.integral=-1", "positive time constant"},
        {"controller.friction=0.5", "or a map"},
        {"controller.friction.share=1.2", "from 0 to 1"},
        {"controller.friction.colomb=1", "'coulomb'"},
        {"sensors.velocity=estimate", "'estimated'"},
        {"sensors.bandwidth=0", "positive"}}) {
    EXPECT_THAT(Refusal("pendubot/paper.yaml", {setting}), HasSubstr(fix));
  }
  EXPECT_THAT(
      Refusal("pendubot/paper.yaml",
              {"sensors.velocity=estimated", "simulation.integrator=adaptive"}),
      HasSubstr("use rk4"));
  EXPECT_THAT(
      Prepare("pendubot/paper.yaml", {"controller.friction=true"}).warnings,
      ::testing::Contains(HasSubstr("nothing to compensate")));
}

}  // namespace
}  // namespace kinshape::testing
