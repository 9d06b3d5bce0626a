// Designs in which w, D and G all vary. A linear machine and its design in
// closed form are written in curved coordinates, which leaves nothing constant.
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using Entries = std::function<std::string(int row, int column)>;

std::string MatrixText(int rows, int columns, const Entries& entries) {
  std::vector<std::string> lines;
  for (int i = 0; i < rows; ++i) {
    std::vector<std::string> line;
    line.reserve(columns);
    for (int j = 0; j < columns; ++j) line.push_back('"' + entries(i, j) + '"');
    lines.push_back("[" + Join(line) + "]");
  }
  return "[" + Join(lines) + "]";
}

// In x_i = q_i + bend_i sin(q_(i+1)) the machine has M = I, an input on each
// coordinate but the last, and V = (x_1 + x_n)^2 / 2.
std::string CurvedScenario(int n, Random& random) {
  const int k = n - 1;
  const auto draw = [&](double from, double to) {
    return std::round(100 * random.Uniform(from, to)) / 100;
  };
  const Vector bend = Vector::NullaryExpr(n, [&] { return draw(0.1, 0.3); });
  const Vector ripple = Vector::NullaryExpr(n, [&] { return draw(0.2, 0.6); });
  Vector w = Vector::NullaryExpr(n, [&] { return draw(0.3, 0.8); });
  w[k] = 1;
  const auto x = [&](int i) {
    return fmt::format("(q{} + {} * sin(q{}))", i + 1, bend[i],
                       (i + 1) % n + 1);
  };
  // Takes a force or a momentum from x to q.
  const auto pull_back = [&](int i,
                             const std::function<std::string(int)>& in_x) {
    const int before = (i + n - 1) % n;
    return fmt::format("({} + {} * cos(q{}) * {})", in_x(i), bend[before],
                       i + 1, in_x(before));
  };
  const auto both_sides = [&](const Entries& in_x) {
    return MatrixText(n, n, [&](int i, int j) {
      return pull_back(i, [&](int a) {
        return pull_back(j, [&](int b) { return in_x(a, b); });
      });
    });
  };
  const auto unit = [](int a, int b) -> std::string {
    return a == b ? "1" : "0";
  };
  const auto md = [&](int a, int b) {
    return a == b && a != k ? fmt::format("({} + exp({} * sin(q1 + q{})))",
                                          w[a] * w[a], ripple[a], n)
                            : fmt::format("{}", w[a] * w[b]);
  };
  const std::string stretch = fmt::format("({} + {})^2 / 2", x(0), x(k));
  std::string vd = fmt::format("{} / {}", stretch, 1 + w[0]);
  for (int a = 0; a < k; ++a)
    vd += fmt::format(" + ({} - {} * {})^2", x(a), w[a], x(k));
  const char* ones = n == 2 ? "[1]" : "[1, 1]";
  return fmt::format(
      "{{system: {{plugin: formula, coordinates: {}, free: q{}, inertia: {}, "
      "potential: \"{}\", input_matrix: {}}}, "
      "solver: {{plugin: given, md: {}, vd: \"{}\"}}, controller: {{kv: {}}}, "
      "simulation: {{duration: 0.1, timestep: 0.004}}, initial: {}}}",
      n == 2 ? "[q1, q2]" : "[q1, q2, q3]", n, both_sides(unit), stretch,
      MatrixText(n, k,
                 [&](int i, int j) {
                   return pull_back(i, [&](int a) { return unit(a, j); });
                 }),
      both_sides(md), vd, ones,
      n == 2 ? "{q: [0.3, -0.4], v: [0.5, 0.7]}"
             : "{q: [0.3, -0.2, 0.4], v: [0.5, -0.6, 0.7]}");
}

// The same machine with another solver, and only the cheap checks.
Experiment Rebuilt(Experiment experiment,
                   const std::function<void(Scenario&)>& change) {
  Scenario scenario = experiment.scenario;
  scenario.solver.tabulate = false;
  scenario.numbers.kp = 2 * *scenario.numbers.kv;
  change(scenario);
  const DesignProblem problem = ProblemOf(ShippedPlugins(), scenario,
                                          experiment.model, experiment.limits);
  experiment.laws = {ShippedPlugins().shaping().MakeLaw(problem.ForLaw()).law};
  return experiment;
}

void ExpectMatchAndBalance(const Experiment& experiment, Random& random) {
  const int n = experiment.info().joints();
  const auto controller = experiment.laws.at(0)->MakeController();
  Terms terms(n);
  for (const Vector& q : SampleConfigurations(Vector::Zero(n), 8, 0.5)) {
    const Vector v = Vector::NullaryExpr(n, [&] { return random.Normal(); });
    Control control;
    ASSERT_TRUE(controller->Evaluate(q, v, control));
    experiment.model.system->Evaluate(q, terms);
    EXPECT_LT(
        std::abs(Annihilator(terms.input_matrix, n - 1).dot(control.bracket)),
        1e-7 * control.bracket.norm());
  }
  const Recording run = Record(experiment);
  EXPECT_EQ(run.summary.status, Status::kCompleted);
  EXPECT_LT(run["max_unmatched_force"], 1e-7);
  EXPECT_LT(run["energy_balance_error"], 1e-6);
}

class CurvedMachines : public ::testing::TestWithParam<int> {};

TEST_P(CurvedMachines, ATypedDesignMatchesAndKeepsTheBalance) {
  Random random(31);
  for (int draw = 0; draw < 3; ++draw) {
    const Experiment typed = Prepare(CurvedScenario(GetParam(), random));
    const Structure structure(*typed.model.system, typed.scenario.target);
    EXPECT_THAT(structure.inertia_depends_on, ::testing::Each(true));
    EXPECT_THAT(structure.inputs_depend_on, ::testing::Contains(true));
    ExpectMatchAndBalance(typed, random);
    ExpectMatchAndBalance(
        Rebuilt(typed,
                [](Scenario& scenario) { scenario.solver.typed->vd.reset(); }),
        random);
  }
}

TEST_P(CurvedMachines, AWideDesignMatchesAndKeepsTheBalance) {
  Random random(32);
  for (int draw = 0; draw < 2; ++draw) {
    const Experiment typed = Prepare(CurvedScenario(GetParam(), random));
    const Experiment wide = Rebuilt(typed, [&](Scenario& scenario) {
      scenario.solver = {"wide", {}, false};
      for (const char* name :
           {"steepness", "inertia_power", "damping_power", "softness"})
        scenario.solver.parameters[name] = random.Uniform(0.2, 0.8);
      scenario.numbers.md =
          InvertPositive(typed.shaping_law()->problem().inverse_inertia);
    });
    ExpectMatchAndBalance(wide, random);
  }
}

INSTANTIATE_TEST_SUITE_P(Joints, CurvedMachines, ::testing::Values(2, 3));

// With M = [[2, cos], [cos, 1]] the curves have the slope f / cos, so that
// z = x - f artanh(sin) and s is a power of cos.
TEST(ClosedForms, WideOnTheCartPole) {
  const Experiment experiment = Prepare(
      "{system: {plugin: formula, coordinates: [x, t], free: t, inertia: [[2, "
      "cos(t)], [cos(t), 1]], potential: cos(t), input_matrix: [1, 0]}, "
      "solver: {plugin: wide, a: 1, b: -5, schur: 3}}");
  constexpr double kSlope = (5.0 - 1) / (2 - 5);  // Of inverse(M) (5, 1).
  constexpr double kPower = -2 * kSlope / (kSlope + 1);
  const auto evaluator = experiment.shaping_law()->solution().MakeEvaluator();
  ShapedPoint point(2);
  for (const double angle : {-1.5, -0.4, 0.9, 1.56}) {
    ASSERT_TRUE(evaluator->Evaluate(Eigen::Vector2d(0.2, angle), point));
    const double s = 3 * std::pow(std::cos(angle), kPower);
    EXPECT_NEAR(point.z[0], 0.2 - kSlope * std::atanh(std::sin(angle)), 1e-9);
    EXPECT_NEAR(point.md(1, 1) * s, 1, 1e-8);
    EXPECT_NEAR(point.potential /
                    ((kSlope + 1) * (s * std::cos(angle) - 3) / (kPower + 1)),
                1, 1e-8);
  }
  EXPECT_FALSE(evaluator->Evaluate(Eigen::Vector2d(0, 1.571), point));
}

}  // namespace
}  // namespace kinshape::testing
