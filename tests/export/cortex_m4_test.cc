// The exported C, cross-compiled and run under QEMU.
#include <map>
#include <sstream>
#include <string>

#include <gtest/gtest.h>

#include "testing/program.h"

namespace kinshape::testing {
namespace {

std::map<std::string, int> CostsOnCortexM4(const std::string& arguments) {
  const Outcome outcome =
      Sandbox().Shell(Quote(SourceFolder() / "tools/benchmarks/cortex_m4/run") +
                      " " + arguments);
  EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  std::map<std::string, int> costs;
  std::istringstream lines(outcome.out);
  for (std::string name; lines >> name;) lines >> costs[name];
  return costs;
}

// Instructions are counted, not timed.
TEST(CortexM4, RunsThePendubotsLawWithinItsBudget) {
  const auto costs = CostsOnCortexM4("pendubot/paper.yaml single");
  EXPECT_EQ(costs.at("failed_steps"), 0);
  EXPECT_LE(costs.at("flash"), 32'000);
  EXPECT_LE(costs.at("static_ram") + costs.at("stack") + costs.at("state"),
            1000);
  EXPECT_LE(costs.at("most_instructions"), 5000);
  EXPECT_GT(costs.at("mean_instructions"), 100);
}

TEST(CortexM4, PassesTheSelfTestInEitherPrecision) {
  for (const char* arguments :
       {"pendubot/dfki_rig.yaml single --set controller.integral=true",
        "vtol/fast.yaml double"})
    EXPECT_EQ(CostsOnCortexM4(arguments).at("wrong_in_self_test"), 0);
}

}  // namespace
}  // namespace kinshape::testing
