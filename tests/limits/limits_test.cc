#include <fmt/format.h>
#include <gmock/gmock.h>

#include "testing/program.h"

namespace kinshape::testing {
namespace {

std::string Repeated(const std::string& text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) all += text;
  return all;
}

TEST(Limits, AreRefusedUnderACapOnMemoryAndProcessorTime) {
  const Sandbox sandbox;
  const std::string start = "system: {plugin: pendubot}\n";
  std::string aliases = "a0: &a0 [1, 1]\n";
  for (int i = 1; i < 25; ++i)
    aliases += fmt::format("a{0}: &a{0} [{1}*a{2}]\n", i,
                           Repeated(fmt::format("*a{}, ", i - 1), 8), i - 1);
  sandbox.Write("many.xml",
                "<mujoco><worldbody>" +
                    Repeated("<body><joint/><geom size='1'/></body>", 17) +
                    "</worldbody></mujoco>");
  sandbox.Write("vast.xml",
                "<mujoco><worldbody>" +
                    Repeated("<body><joint/><geom size='1'/></body>", 50000) +
                    "</worldbody></mujoco>");
  for (const std::string& scenario :
       {start + Repeated("# padding\n", 200000),
        start + "initial: " + Repeated("[", 500000), start + aliases,
        start + "initial: {q: [" + Repeated("1,", 200000) + "]}",
        start + "solver: {schur: " + Repeated("z1+", 6000) + "1}",
        start + "simulation: {duration: 1e9}",
        start + "simulation: {timestep: 1e-300}",
        start + "actuators: {delay: 1000}",
        std::string("{system: {plugin: scene}, scene: many.xml}"),
        std::string("{system: {plugin: scene}, scene: vast.xml}"),
        std::string("{system: {plugin: scene}, scene: /dev/zero}")}) {
    sandbox.Write("big.yaml", scenario);
    const Outcome outcome =
        sandbox.Shell("ulimit -v 600000 -t 10; kinshape run big.yaml");
    EXPECT_EQ(outcome.status, 2) << scenario.substr(0, 70);
    EXPECT_THAT(outcome.err, ::testing::HasSubstr("limit"));
  }
}

}  // namespace
}  // namespace kinshape::testing
