#include <string>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

TEST(ManyJoints, TheAutomaticDesignIsTriedFromTheStart) {
  const auto warnings = [](const std::string& speed) {
    return Prepare("{system: {plugin: scene}, scene: four_links.xml}",
                   {"actuators.limit=5", "controller.law=lqr",
                    "initial.v=[0, 0, " + speed + ", 0]"})
        .warnings;
  };
  const auto gives_up =
      ::testing::Contains(::testing::HasSubstr("no design was found"));
  EXPECT_THAT(warnings("0.01"), ::testing::Not(gives_up));
  EXPECT_THAT(warnings("100"), gives_up);
}

}  // namespace
}  // namespace kinshape::testing
