#include <string>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/shaping/law/shaping_law.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

std::string SceneScenario(const std::string& file) {
  return "{system: {plugin: scene}, scene: " + file + "}";
}

// Of the first derivatives, which other tests hold to MuJoCo.
TEST(Coasting, MatchesDifferencesOfTheTerms) {
  for (const char* file : {"tangle.xml", "four_links.xml", "sprung_acrobot.xml",
                           "tora.xml", "ball_and_beam.xml"}) {
    const Registry registry;
    SystemRequest request{{{"mass_scale", 1}, {"tip_mass_scale", 1}},
                          (SourceFolder() / "tests/models" / file).string(),
                          {}};
    const auto system = registry.Find("scene").system().Create(request);
    const int n = system->info().joints();
    Terms terms(n);
    Coasting coasting(n);
    for (int k = 0; k < n; ++k) {
      const std::vector<Vector> draws =
          SampleConfigurations(Vector::Constant(n, k), 2, 1);
      const Vector& p = draws[1];
      const auto values = [&](const Eigen::VectorXd& q) -> Eigen::VectorXd {
        system->Evaluate(q, terms);
        const Vector v = Times(InvertPositive(terms.inertia), p);
        Eigen::VectorXd all(n + 2);
        all << v, v.dot(Times(terms.inertia_gradient[k], v)),
            terms.potential_gradient[k];
        return all;
      };
      ASSERT_TRUE(system->Coast(draws[0], p, k, coasting)) << file;
      Eigen::MatrixXd found(n + 2, n + 1);
      found << coasting.velocity, coasting.velocity_jacobian,
          coasting.kinetic_slope, coasting.kinetic_slope_gradient.transpose(),
          coasting.potential_slope,
          coasting.potential_slope_gradient.transpose();
      Eigen::MatrixXd expected(n + 2, n + 1);
      expected << values(draws[0]),
          Jacobian(values, draws[0], Eigen::VectorXd::Constant(n, 2e-4));
      for (int row = 0; row < n + 2; ++row) {
        EXPECT_LT((found.row(row) - expected.row(row)).norm(),
                  1e-8 * (expected.row(row).norm() + 1e-3 * expected.norm()))
            << file << " k " << k << " row " << row;
      }
    }
  }
}

// The first joint of a rod is a slide where `cart` is set.
struct ThreeJoints {
  int free;
  bool cart;
  const char* solver;
};

class ThreeJointTables : public ::testing::TestWithParam<ThreeJoints> {};

TEST_P(ThreeJointTables, AgreeWithDirectIntegration) {
  const auto [free, cart, solver] = GetParam();
  std::string bodies;
  std::string motors;
  for (int i = 2; i >= 0; --i) {
    bodies = fmt::format(
        R"(<body pos="0 0 0.4"><joint name="j{}" {} armature="0.05"/>)"
        R"(<geom type="capsule" size="0.03" fromto="0 0 0 0 0 0.4" contype="0"/>{}</body>)",
        i, cart && i == 0 ? R"(type="slide" axis="1 0 0")" : R"(axis="0 1 0")",
        bodies);
    if (i != free) motors += fmt::format(R"(<motor joint="j{}"/>)", i);
  }
  const Sandbox sandbox;
  sandbox.Write(
      "rods.xml",
      fmt::format(
          "<mujoco><worldbody>{}</worldbody><actuator>{}</actuator></mujoco>",
          bodies, motors));
  const Experiment tabulated =
      PreparePlain(SceneScenario(sandbox.Path("rods.xml").string()),
                   {std::string("solver.plugin=") + solver});
  ASSERT_TRUE(tabulated.valid());
  EXPECT_THAT(tabulated.shaping_law()->solution().method(),
              ::testing::HasSubstr("patches"));
  const Experiment direct = Prepare(WriteScenario(tabulated.scenario).Yaml(),
                                    {"solver.tabulate=false"});
  const auto first = tabulated.laws[0]->MakeController();
  const auto second = direct.laws[0]->MakeController();
  int from_table = 0;
  for (const double reach : {0.03, 0.3}) {
    for (const Vector& q : SampleConfigurations(Vector::Zero(3), 30, reach)) {
      Control left;
      Control right;
      const bool inside = first->Evaluate(q, q.reverse(), left);
      ASSERT_EQ(second->Evaluate(q, q.reverse(), right), inside) << q;
      if (!inside) continue;
      EXPECT_LT((left.u - right.u).norm(), 1e-8 * (1 + right.u.norm())) << q;
      EXPECT_NEAR(left.shaped_energy / right.shaped_energy, 1, 1e-8) << q;
      from_table += left.u != right.u ? 1 : 0;
    }
  }
  EXPECT_GE(from_table, 30);
}

INSTANTIATE_TEST_SUITE_P(Rods, ThreeJointTables,
                         ::testing::Values(ThreeJoints{0, false, "constant"},
                                           ThreeJoints{1, true, "pfaffian"},
                                           ThreeJoints{2, false, "wide"}));

}  // namespace
}  // namespace kinshape::testing
