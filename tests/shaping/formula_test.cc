#include "kinshape/support/formula.h"

#include <array>
#include <cmath>

#include <gmock/gmock.h>

#include "kinshape/support/breaks.h"
#include "kinshape/support/random.h"

namespace kinshape::testing {
namespace {

TEST(Formula, ItsGradientIsThatOfItsValues) {
  Random random(3);
  for (const char* text :
       {"7", "z2", "10 * (1 + 0.5 * (z1^2 + z2^2))", "z1^3 - z2^4 / (2 + z3^2)",
        "3 * z1 - 2", "5 - 2 * (z2 + 1) / 4", "z1 * z1 * z3 - z1 - z1",
        "-z1 * +z2", "-z3^2", "(2 + z1)^z2 + 2^z3 + z1^5 + z2^0 + z3^1",
        "exp(-sin(z1 * pi)) * sqrt(2 + z2)", "atan2(z1, 2 + z3)",
        "tan(z1) + cos(z2) * sec(z3) + csc(2 + z1) * cot(2 + z2)",
        "asin(z1) * acos(z2) + atan(z3)", "sinh(z1) * cosh(z2) + tanh(z3)",
        "asinh(z1) * acosh(2 + z2) + atanh(z3)",
        "ln(2 + z1) * log2(2 + z2) + log10(2 + z3)",
        "abs(z1 - 2) * min(z2, z3 + 2)",
        "1 + sum(z1, 2 * z2, z3^2) * avg(z1, 4) - max(z1, 2 + z2)"}) {
    Formula formula(text, 3);
    for (int draw = 0; draw < 20; ++draw) {
      std::array<double, 3> z{};
      for (double& entry : z) entry = random.Uniform(-0.9, 0.9);
      std::array<double, 4> results{};
      formula.Evaluate(z.data(), results.data());
      EXPECT_NEAR(results[0], formula.Value(z.data()), 1e-14) << text;
      for (int i = 0; i < 3; ++i) {
        const auto at = [&](double step) {
          std::array moved = z;
          moved[i] += step;
          return formula.Value(moved.data());
        };
        EXPECT_NEAR(
            results[1 + i],
            (8 * (at(1e-5) - at(-1e-5)) - (at(2e-5) - at(-2e-5))) / 12e-5, 1e-8)
            << text;
      }
    }
  }
}

TEST(Formula, ReadsAsAPaperPrints) {
  const std::array z{0.3, -1.7};
  const double x = z[0];
  const double y = z[1];
  for (const auto& [text, wanted] :
       std::initializer_list<std::pair<const char*, double>>{
           {"-z1^2", -x * x},
           {"2^3^z1", std::pow(2, std::pow(3, x))},
           {"2^-z1", std::pow(2, -x)},
           {"1 - z1 - z2", 1 - x - y},
           {"6 / z1 / z2 * -2", 6 / x / y * -2},
           {"L * l + 1e-2 * e", 6.05},
           {"SIN (Z1) ** 2 + z2²", std::sin(x) * std::sin(x) + y * y},
           {"arctanh(z1) − π·ε", std::atanh(x) - M_PI / 2},
           {"sign(z2) + rint(z2) + log(z1)", -3 + std::log(x)}}) {
    EXPECT_NEAR(Formula(text, 2, {{"L", 2}, {"l", 3}, {"e", 5}, {"ε", 0.5}})
                    .Value(z.data()),
                wanted, 1e-14)
        << text;
  }
}

TEST(Formula, AMistakeIsNamedWithItsPlace) {
  for (const auto& [text, message] :
       std::initializer_list<std::pair<const char*, const char*>>{
           {"1 + zz", "character 5 .*unknown name 'zz'"},
           {"2 * coss(z1)", "character 5 .*unknown function 'coss'"},
           {"2 * (1 + sin(z1)", "character 5 .*not closed"},
           {"1 + 2 z1", "character 7 .*operator"},
           {"z1 +", "character 5, it ends too soon"},
           {"cos^2(z1)", "character 1 .*in brackets"},
           {"1 + atan2(z1)", "character 5 .*number of arguments"},
           {"z1 > 0", "character 4 .*not allowed"}}) {
    EXPECT_THAT([&text = text] { Formula(text, 1); },
                ::testing::ThrowsMessage<InputError>(
                    ::testing::ContainsRegex(message)));
  }
}

std::optional<Break> BreakOf(const char* text) {
  return FindBreak(Formulas({{"1"}, {text}}, Symbols::OfSection(1, {})),
                   Vector::Zero(1), Vector::Ones(1), 5);
}

TEST(Breaks, AreFoundHoweverTheyAreWritten) {
  for (const auto& [text, place, jump] :
       std::initializer_list<std::tuple<const char*, double, bool>>{
           {"abs(z1)", 0, false},
           {"3 + 0.01 * sqrt((z1 - 0.7)^2)", 0.7, false},
           {"max(z1, 2) * z1", 2, false},
           {"z1^2 + 1e-3 * sign(z1 - 1.1)", 1.1, true},
           {"atan(tan(z1))", M_PI / 2, true},
           {"rint(z1)", 0.5, true}}) {
    const std::optional<Break> found = BreakOf(text);
    ASSERT_TRUE(found) << text;
    EXPECT_EQ(found->formula, 1) << text;
    EXPECT_NEAR(found->distance, place, 1e-5) << text;
    EXPECT_EQ(found->jump, jump) << text;
  }
}

TEST(Breaks, AreNotSteepPlacesPolesOrEdges) {
  for (const char* text :
       {"tanh(500 * (z1 - 1))", "z1^6", "z1 * abs(z1)", "tan(z1)^2",
        "ln(cos(z1))", "sqrt(1 - z1^2)", "sin(z1)^2 + cos(z1)^2 - 1",
        "abs(z1 + 1)", "exp(5 * z1)"}) {
    EXPECT_FALSE(BreakOf(text)) << text;
  }
}

}  // namespace
}  // namespace kinshape::testing
