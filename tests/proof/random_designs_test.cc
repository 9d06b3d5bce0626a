// Proved levels of random machines and designs, against a search that calls
// only the running law.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/feedback.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape {
namespace {

// A machine of one of five kinds, with limits, damping on its driven joints and
// a target away from zero.
std::string RandomMachine(int kind, Random& random) {
  const auto draw = [&](double from, double to) {
    return fmt::format("{:.3f}", random.Uniform(from, to));
  };
  const auto arm = [&](const char* free, const char* inputs,
                       const char* damping) {
    return fmt::format(
        "coordinates: [a, b], free: {}, input_matrix: {}, damping: {}, "
        "inertia: [[3 + 2 * c * cos(b), 1 + c * cos(b)], [1 + c * cos(b), 1]], "
        "potential: 20 * d * cos(a) + 9 * cos(a + b), limits: {{input: 20 * "
        "e}}, speed_limits: {{b: 3 * e}}}}, "
        "controller: {{target: [0.2 * d, -0.2 * d]",
        free, inputs, damping);
  };
  const std::array<std::string, 5> machines{
      "coordinates: [x, a], units: [m, rad], free: a, input_matrix: [[1], "
      "[0]], damping: [c, 0], "
      "inertia: [[2 + d, c * cos(a)], [c * cos(a), 1]], potential: 9 * d * "
      "cos(a), "
      "limits: {input: 20 * e}, ranges: {x: [0, 1 + 3 * e]}}, controller: "
      "{target: [1, 2 * pi]",
      arm("b", "[[1], [0]]", "[d, 0]"),
      "coordinates: [a, b], free: a, input_matrix: [[0], [1]], damping: [0, "
      "d], "
      "inertia: [[3 + 2 * c * cos(b), 1 + c * cos(b)], [1 + c * cos(b), 1]], "
      "potential: 20 * d * cos(a) + 9 * cos(a + b), limits: {input: 40 * e}}, "
      "controller: {target: [0, 0]",
      "coordinates: [x, y, a], units: [m, m, rad], free: a, inertia: [2, 2, "
      "c], potential: 9 * y, "
      "input_matrix: [[-sin(a), -sin(a)], [cos(a), cos(a)], [d, -d]], "
      "limits: {input1: [0, 9 + e], input2: [0, 9 + e]}}, controller: {target: "
      "[c, d, 0]",
      "coordinates: [x, y, a], units: [m, m, rad], free: a, input_matrix: [[1, "
      "0], [0, 1], [0, 0]], "
      "inertia: [[2, 0, c * cos(a)], [0, 3, c * sin(a)], [c * cos(a), c * "
      "sin(a), 1]], damping: [c, d, 0], "
      "potential: 9 * y - 9 * d * cos(a), limits: {input1: 4 * e}, "
      "speed_limits: {y: e}}, "
      "controller: {target: [c, d, 0]"};
  const std::string c = draw(0.4, 0.9);
  const std::string d = draw(0.6, 1.4);
  return fmt::format(
      "{{constants: {{c: {}, d: {}, e: {}}}, system: {{plugin: formula, {}}}}}",
      c, d, draw(0.5, 2), machines[kind]);
}

// The largest share of its room that any limited quantity uses.
double Use(const Experiment& experiment, const Vector& holding, const Vector& q,
           const Vector& v, const Vector& u) {
  double use = 0;
  const auto add = [&](const std::vector<Interval>& ranges, const Vector& rest,
                       const Vector& values) {
    for (int i = 0; i < std::ssize(ranges); ++i) {
      for (const double end : {ranges[i].lower, ranges[i].upper})
        use = std::max(use, (values[i] - rest[i]) / (end - rest[i]));
    }
  };
  add(experiment.limits.inputs, holding, u);
  add(experiment.limits.joints, experiment.scenario.target, q);
  add(experiment.limits.speeds, 0 * v, v);
  return use;
}

// Anneals from the target, in steps so short that it stays in the target's
// valley.
double LargestUse(const Experiment& experiment, double level, Random& random) {
  const Law& law = *experiment.laws[0];
  const auto controller = law.MakeController();
  const Vector holding =
      Linearization(law.system(), law.target()).holding_input;
  const Eigen::Index n = law.target().size();
  Eigen::VectorXd rest = Eigen::VectorXd::Zero(2 * n);
  rest.head(n) = law.target();
  const auto energy = [&](const Eigen::VectorXd& x) -> Eigen::VectorXd {
    Control control;
    const bool inside = controller->Evaluate(x.head(n), x.tail(n), control);
    return Eigen::VectorXd::Constant(1, inside ? control.shaped_energy : kNaN);
  };
  // The valleys of Hd are narrow, so moves are measured by its Hessian.
  const Eigen::VectorXd steps = Eigen::VectorXd::Constant(2 * n, 1e-4);
  const Matrix hessian = Jacobian(
      [&](const Eigen::VectorXd& x) -> Eigen::VectorXd {
        return Jacobian(energy, x, steps).transpose();
      },
      rest, steps);
  const Matrix axes = Cholesky(2 * level * InvertPositive(hessian)).value();
  double largest = 0;
  for (int restart = 0; restart < 6; ++restart) {
    Eigen::VectorXd state = rest;
    Eigen::VectorXd last_move = 0 * state;
    double use = 0;
    for (int step = 0; step < 2500; ++step) {
      Eigen::VectorXd move = step % 2 * last_move;
      const double size = std::pow(10, random.Uniform(-2.5, -1));
      for (double& entry : move) entry += size * random.Normal();
      if (move.norm() > 0.1) move *= 0.1 / move.norm();
      const Eigen::VectorXd next = state + Times(axes, move);
      Control control;
      if (!controller->Evaluate(next.head(n), next.tail(n), control) ||
          control.shaped_energy > level)
        continue;
      const double tried =
          Use(experiment, holding, next.head(n), next.tail(n), control.u);
      if (tried <
          use + 0.02 * std::log(random.Uniform(0, 1)) * (1 - step / 2500.0))
        continue;
      state = next;
      last_move = move;
      largest = std::max(largest, use = tried);
    }
  }
  return largest;
}

class RandomProof : public ::testing::TestWithParam<int> {};

TEST_P(RandomProof, KeepsItsLimitsUnderTheProvedLevel) {
  Random random(7, GetParam());
  const std::string machine = RandomMachine(GetParam() % 5, random);
  std::vector<std::string> solver;
  if (GetParam() / 5 % 2 == 1)
    solver = {"solver.plugin=wide",
              fmt::format("solver.parameters={{steepness: {:.2f}, "
                          "inertia_power: 1, damping_power: 3, softness: 0.5}}",
                          random.Uniform(-0.3, 0.5))};
  const Experiment experiment = testing::PreparePlain(machine, solver);
  const Basin basin = SafeBasin(experiment);
  ASSERT_EQ(basin.evidence, Evidence::kProved) << basin.grounds << machine;
  EXPECT_LT(LargestUse(experiment, basin.level, random), 1) << machine;
  // The search is keen enough to find a fault where there is one.
  if (basin.limited_by.find(" limit") < basin.limited_by.find("sampling")) {
    EXPECT_GT(LargestUse(experiment, 1.2 * basin.level, random), 1)
        << basin.limited_by << machine;
  }
}

INSTANTIATE_TEST_SUITE_P(Seeded, RandomProof, ::testing::Range(0, 20));

}  // namespace
}  // namespace kinshape
