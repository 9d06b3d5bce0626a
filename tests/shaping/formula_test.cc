#include "kinshape/support/formula.h"

#include <array>

#include <gtest/gtest.h>

#include "kinshape/support/random.h"

namespace kinshape::testing {
namespace {

TEST(Formula, ItsGradientIsThatOfMuparsersOwnValues) {
  Random random(3);
  for (const char* text :
       {"7", "z2", "10 * (1 + 0.5 * (z1^2 + z2^2))", "z1^3 - z2^4 / (2 + z3^2)",
        "3 * z1 - 2", "5 - 2 * (z2 + 1) / 4", "z1 * z1 * z3 - z1 - z1",
        "-z1 * +z2", "-z3^2", "(2 + z1)^z2 + 2^z3 + z1^5 + z2^0 + z3^1",
        "exp(-sin(z1 * pi)) * sqrt(2 + z2)", "atan2(z1, 2 + z3)",
        "1 + sum(z1, 2 * z2, z3^2) * avg(z1, 4) - max(z1, 2 + z2)"}) {
    Formula formula(text, 3);
    for (int draw = 0; draw < 20; ++draw) {
      std::array<double, 3> z{};
      for (double& entry : z) entry = random.Uniform(-0.9, 0.9);
      std::array<double, 3> gradient{};
      EXPECT_NEAR(formula.ValueAndGradient(z.data(), gradient.data()),
                  formula.Value(z.data()), 1e-14)
          << text;
      for (int i = 0; i < 3; ++i) {
        const auto at = [&](double step) {
          std::array moved = z;
          moved[i] += step;
          return formula.Value(moved.data());
        };
        EXPECT_NEAR(gradient[i], (at(1e-5) - at(-1e-5)) / 2e-5, 1e-8) << text;
      }
    }
  }
}

}  // namespace
}  // namespace kinshape::testing
