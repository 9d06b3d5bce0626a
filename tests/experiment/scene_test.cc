// The `scene` system, and the check of a scene against a plugin.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/host/guards.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/plant/mujoco_api.h"
#include "kinshape/plant/plant.h"
#include "kinshape/support/files.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;

std::string WithScene(const std::string& file) {
  return fmt::format("{{system: {{plugin: scene}}, scene: \"{}\"}}", file);
}

// Writes a model with one piece of text replaced, and returns the copy's path.
std::string Altered(const Sandbox& sandbox, const std::string& model,
                    const std::string& from, const std::string& to) {
  std::string text = ReadText(SourceFolder() / model, 1 << 20);
  sandbox.Write("altered.xml", text.replace(text.find(from), from.size(), to));
  return sandbox.Path("altered.xml");
}

TEST(SceneSystem, HasMujocosDynamicsAndExactDerivatives) {
  const auto system =
      CreateSystem(ShippedPlugins().Find("scene"),
                   {{{"mass_scale", 1.3}, {"tip_mass_scale", 2}},
                    SourceFolder() / "tests/models/tangle.xml",
                    {}});
  const Finding finding = CheckScene(SceneModel(system->scene()), *system);
  EXPECT_EQ(finding.verdict, Verdict::kPass) << finding.message;
  EXPECT_LT(finding.figure, 1e-12);

  Terms terms(5);
  const Vector q = SampleConfigurations(Vector::Zero(5), 1, 1)[0];
  const Eigen::MatrixXd differences = Jacobian(
      [&](const Eigen::VectorXd& at) -> Eigen::VectorXd {
        system->Evaluate(at, terms);
        return (Eigen::VectorXd(26) << terms.inertia.reshaped(),
                terms.potential)
            .finished();
      },
      q, Eigen::VectorXd::Constant(5, 1e-3));
  system->Evaluate(q, terms);
  for (int i = 0; i < 5; ++i) {
    EXPECT_LT(
        (differences.col(i).head(25) - terms.inertia_gradient[i].reshaped())
            .norm(),
        1e-8);
    EXPECT_NEAR(differences(25, i), terms.potential_gradient[i], 1e-7);
  }
}

TEST(MujocoPlant, LeavesOutNothingOfTheFullForwardPass) {
  const Sandbox sandbox;
  Random random(5);
  const auto draw = [&](int size) -> Vector {
    return Vector::NullaryExpr(size, [&] { return random.Normal(); });
  };
  for (const std::string& path : std::vector<std::string>{
           SourceFolder() / "scenes/vtol/vtol.xml",
           SourceFolder() / "scenes/spidercrane/spidercrane.xml",
           SourceFolder() / "tests/models/tangle.xml",
           SourceFolder() / "tests/models/sprung_acrobot.xml",
           Altered(sandbox, "tests/models/three_links.xml", "<worldbody>",
                   R"(<option density="1000"/><worldbody>)")}) {
    SceneSource source;
    source.path = path;
    const SceneModel scene(source);
    const int n = scene.info().joints();
    const Vector q = draw(n);
    const Vector v = draw(n);
    const Vector u = 0.1 * draw(n - 1);
    const Vector force = draw(n);
    Vector acceleration;
    MakeMujocoPlant(scene, 0.001, {})->Accelerate(q, v, u, force, acceleration);

    const DataPointer data = MakeData(scene.model());
    std::copy_n(q.data(), n, data->qpos);
    std::copy_n(v.data(), n, data->qvel);
    std::copy_n(u.data(), n - 1, data->ctrl);
    std::copy_n(force.data(), n, data->qfrc_applied);
    mj_forward(scene.model(), data.get());
    const Eigen::Map<Eigen::VectorXd> expected(data->qacc, n);
    EXPECT_LT((acceleration - expected).norm(), 1e-12 * expected.norm())
        << path;
  }
}

TEST(SceneSystem, RunsAsThePluginOfTheSameMachine) {
  for (const std::string name : {"pendubot", "vtol", "spidercrane"}) {
    const Recording plugin =
        Record(Prepare(name + "/paper.yaml", {"simulation.duration=2"}));
    const Recording scene = Record(Prepare(
        name + "/paper.yaml", {"simulation.duration=2", "system.plugin=scene",
                               fmt::format("scene={}.xml", name)}));
    ASSERT_EQ(plugin.log.size(), scene.log.size());
    for (std::size_t i = 0; i < plugin.log.size(); ++i) {
      const Sample& left = plugin.log[i];
      const Sample& right = scene.log[i];
      ASSERT_LT((left.q - right.q).norm() + (left.v - right.v).norm() +
                    (left.u - right.u).norm() +
                    std::abs(left.shaped_energy - right.shaped_energy),
                1e-7)
          << name;
    }
  }
}

TEST(SceneSystem, RefusesWhatTheMethodDoesNotCover) {
  const Sandbox sandbox;
  const auto refusal = [&](const std::string& from, const std::string& to) {
    return Refusal(
        WithScene(Altered(sandbox, "tests/models/three_links.xml", from, to)));
  };
  const std::string motor = R"(<motor joint="ankle" gear="-3"/>)";
  const std::string knee = R"(<joint name="knee" axis="0 -1 0"/>)";
  EXPECT_THAT(refusal(motor, motor + R"(<velocity joint="ankle" kv="2"/>)"),
              HasSubstr("cannot take a share of a force"));
  EXPECT_THAT(refusal(motor, R"(<general gaintype="affine" joint="ankle"/>)"),
              HasSubstr("a gain that changes"));
  EXPECT_THAT(refusal(knee, R"(<joint name="knee" type="ball"/>)"),
              HasSubstr("'knee' is a ball joint"));
  EXPECT_THAT(
      refusal("</worldbody>",
              "<body><freejoint/><geom type='sphere'/></body></worldbody>"),
      HasSubstr("remove the loose body"));
  EXPECT_THAT(
      refusal(
          "<actuator>",
          R"(<equality><joint joint1="hip" joint2="knee" polycoef="0 1 1 0 0"/></equality><actuator>)"),
      HasSubstr("equality"));
  EXPECT_THAT(refusal("<worldbody>", R"(<option density="1.2"/><worldbody>)"),
              HasSubstr("remove density and viscosity"));
  EXPECT_THAT(
      refusal(
          "<actuator>",
          R"(<tendon><fixed stiffness="3"><joint joint="hip" coef="1"/></fixed></tendon><actuator>)"),
      HasSubstr("spring or damper on a tendon"));
  EXPECT_THAT(refusal("<worldbody>", R"(<option gravity="0 0 0"/><worldbody>)"),
              HasSubstr("cannot be stabilised"));
}

TEST(SceneSystem, MovesANearTargetAndRefusesAFarOne) {
  const Experiment near =
      Prepare(WithScene("wheel.xml"), {"controller.target=[0.004, 2]"});
  EXPECT_LT((near.scenario.target - Eigen::Vector2d(0, 2)).norm(), 1e-10);
  EXPECT_THAT(near.warnings, Contains(HasSubstr("not quite an equilibrium")));
  EXPECT_THAT(Refusal(WithScene("wheel.xml"), {"controller.target=[2.8, 0]"}),
              HasSubstr("nearest equilibrium is [3.1415927, "));
}

TEST(SceneSystem, ReadsAUrdfAsItComes) {
  const std::string urdf = WithScene("pendubot.urdf");
  std::vector<std::string> settings{"controller.target=[pi, 0]",
                                    "initial.q=[pi, 0.1]",
                                    "simulation.duration=5"};
  EXPECT_THAT(Refusal(urdf, settings), HasSubstr("system.actuated"));
  settings.emplace_back("system.actuated=[shoulder]");
  EXPECT_THAT(Refusal(urdf, settings),
              HasSubstr("simulation.joint_limits: false"));
  settings.emplace_back("simulation.joint_limits=false");
  const Experiment experiment = Prepare(urdf, settings);
  const Recording run = Record(experiment);
  EXPECT_EQ(experiment.limits.inputs[0].upper, 4);
  EXPECT_TRUE(run.summary.settled());
  EXPECT_EQ(run["time_obstructed"], 0);
  EXPECT_LT(run["energy_balance_error"], 1e-6);
}

TEST(SceneSystem, ReportsALimitOrAContactMetInARun) {
  const std::vector<std::string> settings{"initial={q: [0, 0.45], v: [0, 1.5]}",
                                          "controller.weights={}",
                                          "simulation.duration=0.2"};
  EXPECT_THAT(Record(Prepare(WithScene("ball_and_beam.xml"), settings))
                  .summary.warnings,
              Contains(HasSubstr("joint limit of 'ball'")));

  const Sandbox sandbox;
  const std::string wall = Altered(
      sandbox, "tests/models/ball_and_beam.xml",
      R"(<geom size="0.02" mass="0.1"/>)",
      R"(<geom size="0.02" mass="0.1" contype="1"/></body></body><body pos="0.48 0 0"><body>)"
      R"(<geom type="box" size="0.005 1 1" conaffinity="1"/>)");
  EXPECT_THAT(Record(Prepare(WithScene(wall), settings)).summary.warnings,
              Contains(HasSubstr("a contact")));
}

TEST(SceneCheck, SceneFollowsRandomParameters) {
  Random random(11);
  for (const std::string name : {"pendubot", "vtol", "spidercrane"}) {
    const LoadedPlugin& plugin = ShippedPlugins().Find(name);
    for (int draw = 0; draw < 3; ++draw) {
      SystemRequest request;
      for (const ParameterSpec& spec : plugin.info.parameters)
        request.parameters[spec.name] =
            spec.default_value * std::exp(random.Normal());
      const auto system = CreateSystem(plugin, request);
      const Finding finding = CheckScene(SceneModel(system->scene()), *system);
      EXPECT_EQ(finding.verdict, Verdict::kPass) << finding.message;
    }
  }
}

TEST(SceneCheck, AMismatchNamesItsTerm) {
  const Sandbox sandbox;
  const auto refusal = [&](const std::string& from, const std::string& to) {
    return Refusal("pendubot/paper.yaml",
                   {"scene=" + Altered(sandbox, "scenes/pendubot/pendubot.xml",
                                       from, to)});
  };
  EXPECT_THAT(refusal(R"(mass="1.25")", R"(mass="1.250001")"),
              AllOf(HasSubstr("scene = "), HasSubstr("inertia matrix M")));
  EXPECT_THAT(refusal("-9.81", "-9.8"), HasSubstr("gravity"));
  EXPECT_THAT(refusal("<motor ", R"(<motor gear="2" )"),
              HasSubstr("input matrix G"));
  EXPECT_THAT(refusal(R"(<joint name="elbow")",
                      R"(<joint name="elbow" damping="0.01")"),
              HasSubstr("damping"));
}

}  // namespace
}  // namespace kinshape::testing
