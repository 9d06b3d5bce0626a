// The solvers `potential` and `pid`, on seeded machines with no, two and three
// free joints.
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/design/design.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

struct MachineClass {
  std::string solver;
  int driven;
  int free;
  bool stands = false;
};

void PrintTo(const MachineClass& kind, std::ostream* out) {
  *out << kind.solver << kind.driven << kind.free;
}

// The free joints come first. Their coupling to the driven ones is the Jacobian
// of sums of sines, and the inputs mix the driven joints. For `potential`, M
// and V depend on the driven joints too.
class SeededMachine {
 public:
  SeededMachine(const MachineClass& kind, Random& random)
      : kind_(kind),
        n_(kind.driven + kind.free),
        numbers_(Matrix::NullaryExpr(n_ + 1, n_, [&] {
          return std::round(100 * random.Uniform(-0.2, 0.2)) / 100;
        })) {}

  std::string Scenario() const {
    std::vector<std::string> names;
    std::vector<std::string> inertia;
    std::vector<std::string> inputs;
    std::string potential = fmt::format("0.4 * sin(q{})", n_);
    for (int i = 0; i < n_; ++i) {
      names.push_back(fmt::format("q{}", i + 1));
      std::vector<std::string> row(n_);
      for (int j = 0; j < n_; ++j)
        row[j] = Inertia(std::max(i, j), std::min(i, j));
      inertia.push_back(fmt::format("[{}]", Join(row)));
      row.resize(kind_.driven);
      for (int j = 0; j < kind_.driven; ++j)
        row[j] = ExactNumber(
            i < kind_.free ? 0
                           : numbers_(j, i) + (i == kind_.free + j ? 1 : 0));
      inputs.push_back(fmt::format("[{}]", Join(row)));
      if (i < kind_.free)
        potential += fmt::format(
            " + {} * (({}) * cos(q{}) + 0.3 * cos(q1 - q{}))",
            kind_.stands ? 1 : -1, Varying(3 + i, n_, i), i + 1, i + 1);
    }
    return fmt::format(
        "{{system: {{plugin: formula, coordinates: [{}], free: [{}], inertia: "
        "[{}], potential: {}, input_matrix: [{}]}}, solver: {{plugin: {}}}, "
        "simulation: {{duration: 0.2, timestep: 0.002}}}}",
        Join(names), Join({names.begin(), names.begin() + kind_.free}),
        Join(inertia), potential, Join(inputs), kind_.solver);
  }

 private:
  std::string Varying(double mean, int i, int j) const {
    const bool varies = kind_.solver == "potential" || kind_.free == 0;
    return fmt::format("{} + ({}) * sin(q{})", mean,
                       varies ? numbers_(i, j) : 0, n_);
  }

  // An entry on or below the diagonal.
  std::string Inertia(int i, int j) const {
    if (j >= kind_.free) return Varying(i == j ? 4 : 0.3, i, j);
    if (i < kind_.free)
      return fmt::format("{} + ({}) * cos(q{} - 2 * q{})", i == j ? 2 : 0,
                         numbers_(i, j), i + 1, j + 1);
    const bool paired = (i - kind_.free) == j % kind_.driven;
    return fmt::format("({}) * cos(q{}) + {} * cos(q1 + q2)",
                       Varying(numbers_(i, j) + (paired ? 0.9 : 0), i, j),
                       j + 1, j < 2 ? 0.1 : 0);
  }

  MachineClass kind_;
  int n_;
  Matrix numbers_;
};

class ClosedFormSolvers : public ::testing::TestWithParam<MachineClass> {};

TEST_P(ClosedFormSolvers, MatchAndKeepTheBalance) {
  Random random(41);
  for (int draw = 0; draw < 2; ++draw) {
    Experiment experiment =
        PreparePlain(SeededMachine(GetParam(), random).Scenario());
    const int n = experiment.info().joints();
    const auto draw_vector = [&](double size) -> Vector {
      return Vector::NullaryExpr(n,
                                 [&] { return random.Uniform(-size, size); });
    };
    const auto controller = experiment.laws.at(0)->MakeController();
    for (int state = 0; state < 8; ++state) {
      Control control;
      ASSERT_TRUE(
          controller->Evaluate(draw_vector(0.15), draw_vector(2), control));
      EXPECT_LE(control.bracket.head(GetParam().free).norm(),
                1e-10 * control.bracket.norm());
      EXPECT_GT(control.shaped_energy, 0);
    }
    experiment.scenario.initial_q = draw_vector(0.1);
    experiment.scenario.initial_v = draw_vector(0.2);
    const Recording run = Record(experiment);
    EXPECT_EQ(run.summary.status, Status::kCompleted);
    EXPECT_LT(run["max_unmatched_force"], 1e-7);
    EXPECT_LT(run["energy_balance_error"], 1e-6);
    EXPECT_LT(run.log.back().shaped_energy, run.log[0].shaped_energy);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeded, ClosedFormSolvers,
                         ::testing::Values(MachineClass{"potential", 1, 0},
                                           MachineClass{"potential", 3, 0},
                                           MachineClass{"potential", 1, 2},
                                           MachineClass{"potential", 2, 3},
                                           MachineClass{"pid", 2, 0},
                                           MachineClass{"pid", 1, 2},
                                           MachineClass{"pid", 2, 3},
                                           MachineClass{"pid", 2, 2, true},
                                           MachineClass{"pid", 3, 3, true}));

// The typed design was derived by hand, so it tests the quadrature and Mc.
TEST(ClosedForms, PidOnThePuck) {
  const Experiment typed = Prepare("puck/given.yaml");
  const Experiment solved = Prepare(
      "puck/given.yaml", {"solver={plugin: pid, parameters: {k: -20, a: 2}}",
                          "controller.kp=[3, 3]"});
  const auto by_hand = typed.laws[0]->MakeController();
  const auto by_solver = solved.laws[0]->MakeController();
  for (const Vector& q : SampleConfigurations(Vector::Zero(4), 10, 0.6)) {
    Control wanted;
    Control got;
    ASSERT_TRUE(by_hand->Evaluate(q, 3 * q.reverse(), wanted) &&
                by_solver->Evaluate(q, 3 * q.reverse(), got));
    EXPECT_LT((got.u - wanted.u).norm(), 1e-10 * wanted.u.norm());
    EXPECT_NEAR(got.shaped_energy / wanted.shaped_energy, 1, 1e-11);
  }
}

TEST(ClosedForms, PotentialShapingOfOneJointIsASpringAndADamper) {
  const Experiment experiment = Prepare(
      "{system: {plugin: formula, coordinates: [t], inertia: 2, potential: 5 * "
      "cos(t), input_matrix: 1}, controller: {target: 1, kp: 30, kv: 7}}");
  Control control;
  ASSERT_TRUE(experiment.laws[0]->MakeController()->Evaluate(
      Vector::Constant(1, 1.5), Vector::Constant(1, -2), control));
  EXPECT_NEAR(control.u[0], -5 * std::sin(1) - 30 * 0.5 + 7 * 2, 1e-12);
  EXPECT_NEAR(
      control.shaped_energy,
      4 + 5 * (std::cos(1.5) - std::cos(1) + 0.5 * std::sin(1)) + 15 * 0.25,
      1e-12);
}

}  // namespace
}  // namespace kinshape::testing
