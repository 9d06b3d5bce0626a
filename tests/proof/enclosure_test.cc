// Interval arithmetic against long double, which has at least 11 more bits.
#include <cmath>
#include <functional>
#include <numbers>

#include <gtest/gtest.h>

#include "kinshape/support/formula_reader.h"
#include "kinshape/support/random.h"
#include "kinshape/symbolic/box_evaluator.h"

namespace kinshape::symbolic {
namespace {

using Precise = long double;
using Unary = std::function<Precise(Precise)>;

bool Holds(Enclosure enclosure, Precise value) {
  return enclosure.lower <= value && value <= enclosure.upper;
}

// Its size and its width each range over many powers of ten, and it may be a
// point.
Enclosure Draw(Random& random) {
  const double center = random.Normal() * std::pow(10, random.Uniform(-4, 2));
  const double width =
      random.Uniform(0, 1) < 0.3 ? 0 : std::pow(10, random.Uniform(-12, 1));
  return {center, center + width};
}

// The ends come up as often as the inside.
Precise Inside(Enclosure a, Random& random) {
  const Precise share = std::clamp(random.Uniform(-0.5, 1.5), 0.0, 1.0);
  return std::lerp(Precise{a.lower}, Precise{a.upper}, share);
}

TEST(Enclosure, HoldsEverySumDifferenceAndProduct) {
  Random random(1);
  for (int trial = 0; trial < 20'000; ++trial) {
    const Enclosure a = Draw(random);
    const Enclosure b = Draw(random);
    const Precise x = Inside(a, random);
    const Precise y = Inside(b, random);
    ASSERT_TRUE(Holds(a + b, x + y) && Holds(a - b, x - y) &&
                Holds(a * b, x * y))
        << "trial " << trial;
  }
}

TEST(Enclosure, HoldsEveryFunctionAndIsTightAtAPoint) {
  struct Case {
    const char* name;
    Enclosure (*enclose)(Enclosure);
    Unary precise;
  };
  const std::vector<Case> cases{
      {"reciprocal", Reciprocal, [](Precise x) { return 1 / x; }},
      {"square", Square, [](Precise x) { return x * x; }},
      {"sqrt", Sqrt, [](Precise x) { return std::sqrt(x); }},
      {"exp", Exp, [](Precise x) { return std::exp(x); }},
      {"log", Log, [](Precise x) { return std::log(x); }},
      {"atan", Atan, [](Precise x) { return std::atan(x); }},
      {"sin", Sin, [](Precise x) { return std::sin(x); }},
      {"cos", Cos, [](Precise x) { return std::cos(x); }}};
  for (const auto& [name, enclose, precise] : cases) {
    Random random(2);
    int defined = 0;
    for (int trial = 0; trial < 10'000; ++trial) {
      const Enclosure a = Draw(random);
      const Enclosure result = enclose(a);
      if (!result.defined()) continue;
      ++defined;
      ASSERT_TRUE(Holds(result, precise(Inside(a, random)))) << name << trial;
      if (a.width() == 0) {
        ASSERT_LE(result.width(), 1e-14 * result.magnitude() + 1e-140) << name;
      }
    }
    EXPECT_GT(defined, 4000) << name;
  }
}

TEST(Enclosure, OfAWaveHoldsItsExtrema) {
  for (int turn = -40; turn <= 40; ++turn) {
    const double at = turn * std::numbers::pi;
    const double peak = turn % 2 == 0 ? 1 : -1;
    EXPECT_TRUE(Holds(Cos({at - 0.1, at + 0.2}), peak));
    EXPECT_FALSE(Holds(Cos({at - 0.1, at + 0.2}), 0));
    EXPECT_TRUE(Holds(Sin({at + 1.4, at + 1.8}), peak));
  }
}

TEST(Enclosure, IsUndefinedAtASingularityAndStaysSo) {
  for (const Enclosure bad : {Reciprocal({-1, 2}), Sqrt(Enclosure{0, 1}),
                              Log({-1, 1}), Exp(Enclosure{0, 1000})}) {
    const Enclosure zero;
    for (const Enclosure result :
         {bad, zero * bad, bad * zero, bad + zero, -bad, Square(bad), Sin(bad),
          Cos(bad), Atan(bad), Exp(bad), Reciprocal(bad), Common(zero, bad),
          Common(bad, zero)})
      EXPECT_FALSE(result.defined());
  }
}

TEST(ExactGraph, FoldsNoConstantThatNeedsRounding) {
  Graph graph(Graph::Folding::kExact);
  const auto folded = [&](const char* text) {
    return graph.ValueOf(ReadFormula(text, {}, graph));
  };
  for (const char* text :
       {"0.1 + 0.2", "1 / 3", "0.1 * 3", "sqrt(2)", "1 - 1e-20", "sin(1)"})
    EXPECT_FALSE(folded(text)) << text;
  EXPECT_EQ(folded("(1 + 2) * 3 / 4 - cos(0)"), 1.25);
}

// The formulas are in x and y, and y is the last axis.
class Boxes : public ::testing::Test {
 protected:
  Term Read(const std::string& text) {
    return {&graph_, ReadFormula(text, {{"x", "y"}}, graph_)};
  }
  BoxEvaluator Evaluator(double reach = 0) {
    return {{Read("x"), Read("y")}, {0, reach}};
  }
  Term Integral(Term integrand, const char* upper) {
    return {&graph_, graph_.Integral(integrand.id, 0, Read(upper).id)};
  }

 private:
  Graph graph_{Graph::Folding::kExact};
};

TEST_F(Boxes, EncloseEverySmoothFunctionOfAFormula) {
  const std::vector<std::pair<std::string, Unary>> cases{
      {"tan(u)", [](Precise u) { return std::tan(u); }},
      {"asin(u)", [](Precise u) { return std::asin(u); }},
      {"acos(u)", [](Precise u) { return std::acos(u); }},
      {"atan(u)", [](Precise u) { return std::atan(u); }},
      {"sinh(u)", [](Precise u) { return std::sinh(u); }},
      {"cosh(u)", [](Precise u) { return std::cosh(u); }},
      {"tanh(u)", [](Precise u) { return std::tanh(u); }},
      {"asinh(u)", [](Precise u) { return std::asinh(u); }},
      {"acosh(2 + u)", [](Precise u) { return std::acosh(2 + u); }},
      {"atanh(u)", [](Precise u) { return std::atanh(u); }},
      {"log2(u)", [](Precise u) { return std::log2(u); }},
      {"log10(u)", [](Precise u) { return std::log10(u); }},
      {"u^(8/3)", [](Precise u) { return std::pow(u, 8.0L / 3); }},
      {"u^(-3)", [](Precise u) { return 1 / (u * u * u); }},
      {"2^u", [](Precise u) { return std::exp2(u); }},
      {"-u^2 / sqrt(3 - sin(u) * cos(u))", [](Precise u) {
         return -u * u / std::sqrt(3 - std::sin(u) * std::cos(u));
       }}};
  for (auto [text, precise] : cases) {
    for (std::size_t at; (at = text.find('u')) != std::string::npos;)
      text.replace(at, 1, "(x * y - x)");
    const Term term = Read(text);
    BoxEvaluator evaluator = Evaluator();
    Random random(3);
    int defined = 0;
    for (int trial = 0; trial < 300; ++trial) {
      Box box{};
      for (const int j : {0, 1}) {
        const double lower = random.Uniform(-1, 1);
        box[j] = {lower, lower + std::pow(10, random.Uniform(-9, 0))};
      }
      evaluator.Enter(box);
      const Enclosure range = evaluator(term).range;
      const Precise x = Inside(box[0], random);
      const Precise y = Inside(box[1], random);
      defined += range.defined() ? 1 : 0;
      ASSERT_TRUE(!range.defined() || Holds(range, precise(x * y - x)))
          << text << trial;
    }
    EXPECT_GT(defined, 100) << text;
  }
}

TEST_F(Boxes, HaveAnExcessOfSecondOrderAndRefuseAKink) {
  BoxEvaluator evaluator = Evaluator();
  evaluator.Enter(Box{{{0.5, 0.501}, {0.2, 0.201}}});
  EXPECT_LT(evaluator(Read("sin(x * y)^2 + cos(x * y)^2")).range.width(), 1e-5);
  EXPECT_FALSE(evaluator(Read("abs(x)")).range.defined());
}

TEST_F(Boxes, EncloseNestedIntegralsUpToAPole) {
  const Term secant = Integral(Read("1 / cos(y)"), "y");
  const Term nested = Integral(Exp(secant) * Read("cos(y)"), "2 * x");
  BoxEvaluator evaluator = Evaluator(3);
  EXPECT_NEAR(evaluator.integrated().upper, std::numbers::pi / 2, 1e-3);
  EXPECT_LT(evaluator.integrated().upper, std::numbers::pi / 2);
  Random random(4);
  for (int trial = 0; trial < 500; ++trial) {
    const Point point{random.Uniform(-0.7, 0.7), random.Uniform(-1.5, 1.5)};
    const double width = trial % 2 == 0 ? 0 : 0.02;
    const Box box{{{point[0], point[0] + width}, {point[1], point[1] + width}}};
    evaluator.Enter(box);
    const Precise upper = 2 * Inside(box[0], random);
    ASSERT_TRUE(Holds(evaluator(secant).range,
                      std::atanh(std::sin(Inside(box[1], random)))));
    // The integrand is 1 + sin y.
    ASSERT_TRUE(Holds(evaluator(nested).range, upper + 1 - std::cos(upper)));
    ASSERT_LT(evaluator(secant).center.width(), 1e-6);
  }
  evaluator.Enter(Point{0, 1.6});
  EXPECT_FALSE(evaluator(secant).range.defined());
}

}  // namespace
}  // namespace kinshape::symbolic
