// Each solver against closed forms, and the matching equations at random
// designs.
#include <cmath>
#include <numbers>

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using Eigen::VectorXd;

// z, then s, then Vp.
using ClosedForm = std::function<VectorXd(const VectorXd& q)>;

void ExpectClosedForm(const std::string& scenario,
                      const std::vector<std::string>& overrides,
                      const ClosedForm& form, double reach) {
  for (const char* tabulate :
       {"solver.tabulate=true", "solver.tabulate=false"}) {
    std::vector<std::string> settings = overrides;
    settings.emplace_back(tabulate);
    const Experiment experiment = Prepare(scenario, settings);
    const int n = experiment.info().joints();
    const auto evaluator = experiment.shaping_law()->solution().MakeEvaluator();
    ShapedPoint point(n);
    for (const Vector& q :
         SampleConfigurations(experiment.scenario.target, 12, reach)) {
      ASSERT_TRUE(evaluator->Evaluate(q, point));
      VectorXd values(n + 1);
      values << point.z, point.schur, point.potential;
      Eigen::MatrixXd gradients(n + 1, n);
      gradients << point.z_jacobian, point.schur_gradient.transpose(),
          point.potential_gradient.transpose();
      const Eigen::MatrixXd wanted =
          Jacobian(form, q, VectorXd::Constant(n, 2e-4));
      for (int row = 0; row <= n; ++row) {
        EXPECT_NEAR(values[row], form(q)[row],
                    1e-8 * (1 + std::abs(values[row])))
            << tabulate << " row " << row;
        EXPECT_LT((gradients - wanted).row(row).norm(),
                  1e-8 * (1 + wanted.row(row).norm()))
            << tabulate << " row " << row;
      }
    }
  }
}

VectorXd PendubotForm(const VectorXd& q) {
  const auto shift = [](double angle) {
    return angle / 3 - 8.0 / 9 * std::atanh(std::sin(angle));
  };
  const auto schur = [](double angle) {
    const double c = std::cos(angle);
    return 20 * std::pow(7, 6) * std::pow(c, 8.0 / 3) *
           std::pow(4 - 3 * c, 2.0 / 3) * std::pow(4 + 3 * c, -6);
  };
  const double z = q[0] - shift(q[1]);
  const auto along_curve = [&](double angle) {
    const double c = std::cos(angle);
    return schur(angle) * 9.81 * std::sin(z + shift(angle) + angle) *
           (4 - 2.25 * c * c) / (4.5 * c);
  };
  return Eigen::Vector3d(
      z, schur(q[1]),
      boost::math::quadrature::gauss_kronrod<double, 61>::integrate(
          along_curve, 0, q[1], 0));
}

TEST(ClosedForms, OdeOnThePendubot) {
  ExpectClosedForm("pendubot/paper.yaml", {}, PendubotForm, 1.4);
}

TEST(ClosedForms, PfaffianOnThePendubot) {
  ExpectClosedForm("pendubot/paper.yaml", {"solver.plugin=pfaffian"},
                   PendubotForm, 1.4);
}

TEST(ClosedForms, ConstantOnTheVtol) {
  constexpr double kEpsilon = 0.5;
  constexpr double kKappa = 12;
  constexpr double kPrime = 0.2;
  const ClosedForm form = [](const VectorXd& q) -> VectorXd {
    const double l = std::log((std::cos(q[2]) - kPrime) / (1 - kPrime));
    const double a =
        2 / std::sqrt(1 - kPrime * kPrime) *
        std::atanh(std::sqrt((1 + kPrime) / (1 - kPrime)) * std::tan(q[2] / 2));
    return Eigen::Vector4d(
        q[0] - 2 - kEpsilon * (kKappa * q[2] + (kKappa * kPrime - 1) * a),
        q[1] + 1 + l / kEpsilon, 1 / kPrime, -9.81 / kEpsilon * l);
  };
  ExpectClosedForm("vtol/paper.yaml",
                   {"system.parameters.epsilon=0.5",
                    "solver.md=[[3, 0, 0.5], [0, 1, 0], [0.5, 0, 0.2]]",
                    "controller.target=[2, -1, 0]"},
                   form, 1.25);
}

TEST(ClosedForms, EverySolverOnTheCrane) {
  for (const std::string solver : {"constant", "ode", "pfaffian"}) {
    const bool varying = solver == "pfaffian";
    const ClosedForm form = [&](const VectorXd& q) -> VectorXd {
      const double mu = 3 * 0.8 / (2 + 3);
      const double z1 = q[0] + mu * std::sin(q[2]);
      const double z2 = q[1] + mu * (1 - std::cos(q[2]));
      const double s = varying ? 4 * std::exp(0.3 * z1) + z2 * z2 : 4;
      return Eigen::Vector4d(
          z1, z2, s, s * 2 * mu * 3 * 9.81 * 0.64 * (1 - std::cos(q[2])));
    };
    ExpectClosedForm(
        "spidercrane/paper.yaml",
        {"system.parameters={ring_mass: 2, load_mass: 3, length: 0.8}",
         "solver.plugin=" + solver,
         varying ? "solver.schur=4 * exp(0.3 * z1) + z2^2" : "solver.schur=4"},
        form, 3);
  }
}

TEST(Solvers, TheDomainEndsWhereTheClosedFormDoes) {
  for (const char* tabulate :
       {"solver.tabulate=true", "solver.tabulate=false"}) {
    const auto controller = Prepare("pendubot/paper.yaml", {tabulate})
                                .laws[0]
                                ->local()
                                .MakeController();
    Control control;
    for (const double elbow : {1.57, -1.57, 1.571, -1.571, 3.0, 6.3}) {
      EXPECT_EQ(controller->Evaluate(Eigen::Vector2d(0.3, elbow),
                                     Vector::Zero(2), control),
                std::abs(elbow) < std::numbers::pi / 2)
          << elbow;
    }
  }
}

// The input from the quadrature or a constant s, with tables, against that from
// integrating each characteristic.
TEST(Solvers, AgreeWhereTwoApply) {
  for (const auto& [scenario, solver] :
       {std::pair{"pendubot/paper.yaml", "ode"},
        {"furuta/automatic.yaml", "ode"},
        {"acrobot/automatic.yaml", "constant"},
        {"{system: {plugin: scene}, scene: sprung_acrobot.xml}", "constant"}}) {
    const Experiment simplest =
        Prepare(scenario, {std::string("solver.plugin=") + solver});
    const Experiment general =
        Prepare(WriteScenario(simplest.scenario).Yaml(),
                {"solver.plugin=pfaffian", "solver.tabulate=false"});
    EXPECT_NE(simplest.shaping_law()->solution().method(),
              general.shaping_law()->solution().method());
    const auto first = simplest.laws[0]->MakeController();
    const auto second = general.laws[0]->MakeController();
    int inside = 0;
    for (const Vector& q : SampleConfigurations(Vector::Zero(2), 60, 0.7)) {
      Control left;
      Control right;
      const bool defined = first->Evaluate(q, q.reverse(), left);
      ASSERT_EQ(second->Evaluate(q, q.reverse(), right), defined)
          << scenario << q;
      if (!defined) continue;
      EXPECT_NEAR(left.u[0], right.u[0], 1e-8 * (1 + std::abs(left.u[0])))
          << scenario;
      ++inside;
    }
    EXPECT_GT(inside, 10) << scenario;
  }
}

TEST(Solvers, TheQuadratureGoesOnForManyTurns) {
  const std::string scenario =
      "{system: {plugin: scene}, scene: ../inputs/damped.xml, solver: {plugin: "
      "ode}}";
  const Experiment ode = Prepare(scenario);
  const Experiment pfaffian =
      Prepare(WriteScenario(ode.scenario).Yaml(), {"solver.plugin=pfaffian"});
  for (const double elbow : {-15.0, 7.0, 20.0}) {
    ShapedPoint left(2);
    ShapedPoint right(2);
    ASSERT_TRUE(ode.shaping_law()->solution().MakeEvaluator()->Evaluate(
        Eigen::Vector2d(0, elbow), left));
    ASSERT_TRUE(pfaffian.shaping_law()->solution().MakeEvaluator()->Evaluate(
        Eigen::Vector2d(0, elbow), right));
    EXPECT_NEAR(left.schur / right.schur, 1, 1e-7) << elbow;
  }
}

TEST(Solvers, SayWhyNotAndWhichApplies) {
  using ::testing::ContainsRegex;
  EXPECT_THAT(Refusal("pendubot/paper.yaml", {"solver.plugin=constant"}),
              ContainsRegex("not constant.*use 'ode'"));
  EXPECT_THAT(Refusal("acrobot/automatic.yaml", {"solver.plugin=ode"}),
              ContainsRegex("depends on.*'elbow'.*use 'constant'"));
  EXPECT_THAT(Refusal("vtol/paper.yaml", {"solver.plugin=pfaffian"}),
              ContainsRegex("act on 'theta'.*use 'constant'"));
  EXPECT_THAT(Refusal("spidercrane/paper.yaml", {"solver.plugin=ode"}),
              ContainsRegex("formula.*use 'pfaffian'"));
}

TEST(Checks, TheIdentityFailsProposition1ForTheVtol) {
  EXPECT_THAT(Refusal("vtol/paper.yaml", {"solver.md=[1, 1, 1]"}),
              ::testing::HasSubstr("Proposition 1 fails"));
}

TEST(Checks, TheLeastKpIsExact) {
  const Experiment experiment = Prepare("pendubot/paper.yaml");
  const double least = LocalShape({*experiment.model.system, Vector::Zero(2)},
                                  experiment.scenario.numbers.InverseInertia(1))
                           .least_kp(0, 0);
  EXPECT_EQ(Refusal("pendubot/paper.yaml",
                    {fmt::format("controller.kp={}", 1.001 * least)}),
            "");
  EXPECT_THAT(Refusal("pendubot/paper.yaml",
                      {fmt::format("controller.kp={}", least / 2.5)}),
              ::testing::HasSubstr("more than 2.5 times larger"));
}

// A valid design at a random distance from a plain one, with random
// parameters.
Experiment RandomDesign(const std::string& scenario, Random& random) {
  Scenario drawn = PreparePlain(scenario, {"solver.tabulate=false"}).scenario;
  for (auto& [name, value] : drawn.system.request.parameters)
    value *= std::exp(0.3 * random.Normal());
  Document open = WriteScenario(drawn);
  for (const char* key : {"solver", "controller.kp", "controller.kv"})
    open.Erase(key);
  open.Set("solver.plugin", Node::Text(drawn.solver.plugin));
  const Experiment automatic = PreparePlain(open.Yaml());
  const Linearization model(*automatic.model.system, automatic.scenario.target);
  const ParameterSpace space(model, {}, automatic.scenario.numbers);
  drawn = automatic.scenario;
  do {
    std::vector<double> x(space.size());
    for (double& entry : x) entry = 0.3 * random.Normal();
    drawn.numbers = space.At(x);
  } while (!IsValidDesign(model, drawn.numbers));
  drawn.initial_q = drawn.target.array() + 0.02;
  drawn.simulation = {.duration = 0.1, .timestep = 2e-4};
  return Prepare(WriteScenario(drawn).Yaml());
}

class RandomDesigns : public ::testing::TestWithParam<const char*> {};

TEST_P(RandomDesigns, MatchAndKeepTheEnergyBalance) {
  Random random(21);
  for (int draw = 0; draw < 2; ++draw) {
    const Experiment experiment = RandomDesign(GetParam(), random);
    const int n = experiment.info().joints();
    if (const auto& b = experiment.scenario.numbers.b) {
      EXPECT_GT(b->cwiseAbs().minCoeff(), 0);
    }
    const auto controller = experiment.laws[0]->MakeController();
    Terms terms(n);
    int inside = 0;
    for (const Vector& q :
         SampleConfigurations(experiment.scenario.target, 30, 0.3)) {
      const Vector v = Vector::NullaryExpr(n, [&] { return random.Normal(); });
      Control control;
      if (!controller->Evaluate(q, v, control)) continue;
      ++inside;
      experiment.model.system->Evaluate(q, terms);
      EXPECT_LT(
          std::abs(Annihilator(terms.input_matrix, experiment.info().unactuated)
                       .dot(control.bracket)),
          1e-7 * (control.bracket.norm() + BiasForce(terms, v).norm()));
    }
    EXPECT_GT(inside, 3);
    const Recording run = Record(experiment);  // On MuJoCo's dynamics.
    EXPECT_EQ(run.summary.status, Status::kCompleted);
    EXPECT_LT(run["energy_balance_error"], 1e-6);
  }
}

INSTANTIATE_TEST_SUITE_P(
    Machines, RandomDesigns,
    ::testing::Values(
        "{system: {plugin: pendubot}, solver: {plugin: ode}}",
        "{system: {plugin: pendubot}, solver: {plugin: wide}}",
        "{system: {plugin: vtol}, solver: {plugin: constant}}",
        "{system: {plugin: vtol}, solver: {plugin: wide}}",
        "{system: {plugin: spidercrane}}",
        "{system: {plugin: scene}, scene: ../../scenes/acrobot/acrobot.xml, "
        "solver: {plugin: constant}}",
        "{system: {plugin: scene}, scene: ../../scenes/acrobot/acrobot.xml, "
        "solver: {plugin: wide}}",
        "{system: {plugin: scene}, scene: three_links.xml, solver: {plugin: "
        "pfaffian}}",
        "{system: {plugin: scene}, scene: four_links.xml}"));

}  // namespace
}  // namespace kinshape::testing
