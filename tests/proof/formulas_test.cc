// `kinshape formulas`. tests/python holds what it prints to the matching
// equations.
#include "kinshape/experiment/formulas.h"

#include <cmath>

#include <gmock/gmock.h>

#include "kinshape/support/formula.h"
#include "kinshape/symbolic/closed_form.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::symbolic {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

std::string Printed(const std::string& scenario,
                    const std::vector<std::string>& overrides = {}) {
  return SheetText(FormulasOf(testing::Prepare(scenario, overrides), {}));
}

TEST(Typesetter, WritesTextThatReadsBackToTheSameValues) {
  for (const char* text :
       {"-x^2 + (x - y) / (2 * y) - (3 - x)", "(x * y)^(8/3) / (x + 1)^(-6)",
        "x^y - 2^(-x)", "exp(2 * log(x) - log(y) / 3)",
        "sqrt((x - y)^2) * 1e-7", "1 / (x / y) / (3 * x)",
        "atan2(x - y, 1 / y) - -(x + y) * -2", "exp(x + log(y))",
        "((x - y)^2)^0.25", "(2 / y)^x"}) {
    Graph graph;
    const Symbols symbols{{"x", "y"}};
    const Term term{&graph, ReadFormula(text, symbols, graph)};
    Typesetter typesetter(Format::kText, 17);
    for (const char* name : {"x", "y"})
      typesetter.Name({&graph, ReadFormula(name, symbols, graph)}, name);
    const std::string written = typesetter.Write(term);
    const Eigen::Vector2d at(0.7, 1.9);
    EXPECT_NEAR(
        ValueAt({&graph, ReadFormula(written, symbols, graph)}, at).value /
            ValueAt(term, at).value,
        1, 1e-14)
        << written;
  }
}

TEST(ClosedForms, AreFoundOnlyWhereTheyExist) {
  Graph graph;
  const auto read = [&](const char* text) {
    return Term{&graph, ReadFormula(text, {{"t"}}, graph)};
  };
  const ClosedForms forms(read("t"), true, 0);
  for (const auto& [integrand, integral] :
       {std::pair{"1 / cos(t)^2", "tan(t)"},
        {"sin(t)^2", "t / 2 - sin(2 * t) / 4"},
        {"1 / (2 + cos(t))", "2 / sqrt(3) * atan(tan(t / 2) / sqrt(3))"},
        {"sin(t) / (cos(t) - 0.1)", "-log((cos(t) - 0.1) / 0.9)"}}) {
    const std::optional<Term> found =
        forms.Integral(read("1"), read(integrand), {});
    ASSERT_TRUE(found) << integrand;
    for (const double t : {-1.2, 0.4})
      EXPECT_NEAR(
          ValueAt(found.value_or(read("0")), Vector::Constant(1, t)).value,
          ValueAt(read(integral), Vector::Constant(1, t)).value, 1e-11);
  }
  for (const char* integrand :
       {"sqrt(1 - 0.01 * sin(t)^2)", "cos(t)^-1.83", "exp(cos(t))"})
    EXPECT_FALSE(forms.Integral(read("1"), read(integrand), {})) << integrand;
}

TEST(PrintedDesign, OfThePendubotHasThePapersClosedForms) {
  const std::string text = Printed("pendubot/paper.yaml");
  for (const char* part :
       {"M = [[5 + 3*cos(q2), 1 + 1.5*cos(q2)], [1 + 1.5*cos(q2), 1]]",
        "V = 29.43*cos(q1) + 9.81*cos(q1 + q2)", "q2/3 - 8*atanh(sin(q2))/9",
        "cos(q2)^(8/3)", "Integral(", "Kv = 14", "\nu = "})
    EXPECT_THAT(text, HasSubstr(part));
  for (const char* closed : {"vtol/paper.yaml", "spidercrane/paper.yaml"})
    EXPECT_THAT(Printed(closed), Not(HasSubstr("Integral")));
}

TEST(PrintedDesign, OutsideTheScopeIsItsEquationsAndNumbers) {
  const char* cart = "cartpole/safe_region.yaml";
  const std::string text =
      Printed(cart, {"system.inertia.0.0=M + m + 0.001 * sin(cart)^2"});
  for (const char* part : {"not on one coordinate", "X · ∇z = 0", "s = 12.6061",
                           "softness = 0.1664"})
    EXPECT_THAT(text, HasSubstr(part));
  EXPECT_THAT(Printed("puck/given.yaml"), HasSubstr("Md = M Mc^-1 M"));
  EXPECT_THAT(
      Printed("pendubot/dfki.yaml", {"controller.law=lqr"}),
      ::testing::AllOf(HasSubstr("not energy shaping"), HasSubstr("Kq = ")));
}

TEST(FormulasCommand, PrintsLatexAndRefusesAnInvalidDesign) {
  const testing::Sandbox sandbox;
  const std::string latex =
      sandbox.Shell("kinshape formulas vtol/paper.yaml --latex").out;
  EXPECT_THAT(latex, HasSubstr("\\begin{bmatrix}1.8 & 0 & 0.3"));
  EXPECT_EQ(std::ranges::count(latex, '{'), std::ranges::count(latex, '}'));
  EXPECT_TRUE(
      std::ranges::all_of(latex, [](char c) { return (c & 0x80) == 0; }));
  const testing::Outcome weak = sandbox.Shell(
      "kinshape formulas pendubot/paper.yaml --set controller.kp=[1]");
  EXPECT_EQ(weak.status, 2);
  EXPECT_THAT(weak.err, HasSubstr("Kp is too weak"));
}

}  // namespace
}  // namespace kinshape::symbolic
