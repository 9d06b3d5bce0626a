// Machines with a free base, against MuJoCo's own steps on the untouched file.
#include <regex>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/model/mechanics.h"
#include "kinshape/plant/base/state_reader.h"
#include "kinshape/plant/mujoco_api.h"
#include "kinshape/support/files.h"
#include "kinshape/support/limits.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr const char* kEdge =
    "system.base={point: [0, 0, -0.1], axis: [0, 1, 0]}";

// Opposite wheels on an axle along x, which is away from the body's origin.
constexpr const char* kFacingY = R"(<mujoco><worldbody>
  <geom type="plane" pos="0 0 -0.5" size="0 0 1"/>
  <body name="frame" pos="1 2 -0.36" euler="0 0 180"><freejoint/>
    <geom type="box" pos="0 0.004 0.02" size="0.06 0.02 0.08" mass="1"/>
    <body pos="0.1 0 -0.09"><joint name="a" axis="1 0 0"/><geom size="0.05" mass="0.1"/></body>
    <body pos="-0.1 0 -0.09"><joint name="b" axis="-1 0 0"/><geom size="0.05" mass="0.1"/></body>
  </body></worldbody>
  <actuator><motor joint="b"/><motor joint="a"/></actuator></mujoco>)";

std::string UrdfLink(const std::string& name, const std::string& parent,
                     const std::string& place, const std::string& shape = "") {
  return fmt::format(
      R"(<link name="{0}"><inertial><mass value="0.1"/><inertia ixx="1e-4" iyy="2e-4" izz="1e-4"/></inertial>{3}</link>
      <joint name="{0}" type="continuous"><parent link="{1}"/><child link="{0}"/><origin xyz="{2}"/><axis xyz="0 1 0"/></joint>)",
      name, parent, place, shape);
}

constexpr const char* kUrdfTyre =
    R"(<collision><geometry><sphere radius="0.05"/></geometry></collision>)";

std::string UrdfTorso(const std::string& links) {
  return R"(<robot name="r"><link name="torso"><inertial><origin xyz="0 0 0.1"/><mass value="1"/>
    <inertia ixx="5e-3" iyy="4e-3" izz="3e-3"/></inertial></link>)" +
         links + "</robot>";
}

std::string UrdfBalancer(const std::string& shape) {
  return UrdfTorso(UrdfLink("l", "torso", "0 0.1 0", shape) +
                   UrdfLink("r", "torso", "0 -0.1 0", shape));
}

// The text of a model file without its free joint and its floor.
std::string Bolted(const std::string& file) {
  return std::regex_replace(
      ReadText(SourceFolder() / file, kMaxModelBytes),
      std::regex(R"(<freejoint/>|<geom[^>]*"plane"[^>]*>)"), "");
}

class FreeBase : public ::testing::Test {
 protected:
  // Returns a scenario for a model in tests/inputs, or for a model's text.
  std::string On(const std::string& model) {
    const bool text = model.starts_with('<');
    const std::string name =
        model.starts_with("<robot") ? "model.urdf" : "model.xml";
    if (text) box_.Write(name, model);
    file_ = text ? box_.Path(name) : SourceFolder() / "tests/inputs" / model;
    return fmt::format(
        "{{system: {{plugin: scene}}, scene: '{}', simulation: {{duration: 2, "
        "timestep: 0.002}}}}",
        file_.string());
  }

  Experiment Load(const std::string& model,
                  const std::vector<std::string>& settings = {}) {
    return Loaded(On(model), settings);
  }

  // The last model, as MuJoCo itself reads it.
  ModelPointer Untouched() const {
    std::string text = ReadText(file_, kMaxModelBytes);
    // Debian's MuJoCo does not yet take a range to mean a limit.
    text.insert(text.find("<worldbody>"), R"(<compiler autolimits="true"/>)");
    Compiled compiled = CompileXml({{"model.xml", text}});
    if (!compiled.model) throw std::runtime_error(compiled.message);
    return std::move(compiled.model);
  }

 private:
  Sandbox box_;
  std::filesystem::path file_;
};

double BaseFigure(const Experiment& experiment) {
  return std::ranges::find(experiment.findings, "base", &Finding::name)->figure;
}

// Runs the user's own loop.
void StepUntil(double time, const Experiment& experiment, const mjModel* model,
               mjData* data) {
  const StateReader reader(experiment.model, experiment.scenario.target);
  const auto controller = experiment.laws[0]->MakeController();
  Control control;
  Vector q;
  Vector v;
  while (data->time < time) {
    ASSERT_TRUE(reader.Read({data->qpos, data->qpos + model->nq},
                            {data->qvel, data->qvel + model->nv}, q, v));
    ASSERT_TRUE(controller->Evaluate(q, v, control)) << data->time;
    std::ranges::copy(control.u, data->ctrl);
    mj_step(model, data);
  }
}

// The frame is drawn askew, with its mass off its origin and a swinging load.
TEST_F(FreeBase, AnAircraftsEquationsAreMujocosAtAnyAttitude) {
  const Experiment loaded = Load(R"(<mujoco><worldbody>
    <body pos="1 2 3" euler="10 20 30"><freejoint/>
      <geom type="box" pos="0.02 0.01 -0.03" size="0.1 0.2 0.05"/>
      <site name="a" pos="0.1 0.1 0"/><site name="b" pos="-0.1 0 0" euler="20 0 0"/>
      <body pos="0 0.05 -0.2"><joint axis="1 1 0" damping="0.01"/><geom pos="0 0 -0.3" size="0.04"/></body>
    </body></worldbody>
    <actuator><motor site="a" gear="0 0 1 0 0 0.1"/><motor site="b" gear="0 0 1 0 0 0"/></actuator></mujoco>)");
  const auto ours = MakeModelPlant(loaded.model.system, false);
  const auto theirs =
      MakeMujocoPlant(*loaded.model.scene, 0.001, {false, false});
  const std::vector<Vector> draws =
      SampleConfigurations(Vector::Zero(7), 40, 1.4);
  for (int i = 0; i < 40; i += 4) {
    Vector expected;
    Vector found;
    const Vector u = draws[i + 2].head(2);
    const double power =
        theirs->Accelerate(draws[i], draws[i + 1], u, draws[i + 3], expected);
    EXPECT_NEAR(
        ours->Accelerate(draws[i], draws[i + 1], u, draws[i + 3], found), power,
        1e-10);
    EXPECT_LT((found - expected).norm(), 1e-9 * expected.norm());
  }
}

TEST_F(FreeBase, ARunIsMujocosOwnMotionOfTheFreeJoint) {
  const Experiment experiment = Prepare(
      On("quadrotor.xml"),
      {"initial={q: [1, -1, 1.5, 0.7, 0.4, -0.3], v: [0, 1, 0, 1, -1, 2]}",
       "simulation={duration: 1, timestep: 0.002, control_period: 0.002}"});
  const ModelPointer model = Untouched();
  model->opt.integrator = mjINT_RK4;
  const DataPointer data = MakeData(model.get());
  const Scenario& scenario = experiment.scenario;
  const BasePose start(experiment.model.scene->base(),
                       scenario.initial_q.data());
  start.WritePosition(data->qpos);
  start.WriteVelocity(scenario.initial_v.data(), data->qvel);
  StepUntil(0.999, experiment, model.get(), data.get());
  EXPECT_LT((Record(experiment).log.back().q -
             experiment.model.scene->ReadPosition(data->qpos))
                .norm(),
            1e-4);
}

// These are the textbook's equations of a pendulum on wheels.
TEST_F(FreeBase, ABalancersModelIsTheClosedForm) {
  const Experiment loaded = Load(UrdfBalancer(kUrdfTyre));
  constexpr double kRadius = 0.05;
  constexpr double kHeight = 0.1;
  constexpr double kHalfTrack = 0.1;
  const double wheels = 2 * (0.1 + 2e-4 / (kRadius * kRadius));
  const double mass = 1 + wheels;
  Terms terms(loaded.info());
  for (const Vector& q : SampleConfigurations(Vector::Zero(3), 5, 1)) {
    loaded.model.system->Evaluate(q, terms);
    const double c = std::cos(q[kLean]);
    const double s = std::sin(q[kLean]);
    const double coupling = mass * kRadius + kHeight * c;
    Eigen::Matrix3d inertia;
    inertia << mass, 0, coupling, 0,
        3e-3 * c * c + (5e-3 + kHeight * kHeight) * s * s + 2e-4 +
            wheels * kHalfTrack * kHalfTrack,
        0, coupling, 0,
        4e-3 + kHeight * kHeight + mass * kRadius * kRadius +
            2 * kRadius * kHeight * c;
    EXPECT_LT((terms.inertia - inertia).norm(), 1e-9);
    EXPECT_NEAR(terms.potential_gradient[kLean], -9.81 * kHeight * s, 1e-12);
    EXPECT_NEAR(terms.input_matrix(kHeading, 0), -kHalfTrack / kRadius, 1e-12);
  }
}

TEST_F(FreeBase, BalancersRecoverAndReturnInAPlainLoop) {
  for (const auto& [file, axle] :
       {std::pair{"two_wheeler.xml", Eigen::Vector3d(0, 1, 0)},
        {kFacingY, Eigen::Vector3d(1, 0, 0)}}) {
    const Experiment experiment = Prepare(On(file));
    EXPECT_NE(experiment.shaping_law(), nullptr);
    EXPECT_LT(BaseFigure(experiment), 0.05);
    const ModelPointer model = Untouched();
    const DataPointer data = MakeData(model.get());
    const mjtNum* drawn = model->qpos0;
    const Eigen::Quaterniond tilted =
        Eigen::AngleAxisd(0.3, axle) *
        Eigen::Quaterniond(drawn[3], drawn[4], drawn[5], drawn[6]);
    data->qpos[3] = tilted.w();
    Eigen::Vector3d::Map(data->qpos + 4) = tilted.vec();
    StepUntil(3, experiment, model.get(), data.get());
    EXPECT_LT(mju_dist3(data->qpos, drawn), 0.01) << file;
    EXPECT_LT(mju_norm(data->qvel, 8), 0.01) << file;
  }
}

TEST_F(FreeBase, ARunWarnsOfSlipAndLiftOnlyWhenTheyHappen) {
  const std::string scenario = On("two_wheeler.xml");
  EXPECT_THAT(Record(PreparePlain(scenario, {"initial.q=[0, 0.2, 0.1]",
                                             "controller.law=lqr"}))
                  .summary.warnings,
              IsEmpty());
  EXPECT_THAT(
      Record(PreparePlain(
                 scenario,
                 {"controller.law=lqr", "simulation.duration=0.3",
                  "pushes=[{time: 0, duration: 0.1, force: [25, 0, 0]}]"}))
          .summary.warnings,
      Contains(HasSubstr("' slipped")));
  // A tall machine that turns at speed tips outwards.
  EXPECT_THAT(Record(PreparePlain(scenario, {"controller.law=lqr",
                                             "simulation.duration=0.3",
                                             "initial.v=[3, 12, 0]"}))
                  .summary.warnings,
              Contains(HasSubstr("' lifted off the floor")));
}

TEST_F(FreeBase, AUrdfIsPutOnItsWheels) {
  for (const auto& [shape, setting] :
       {std::pair{kUrdfTyre, "system.base=rolling"},
        {"", "system.wheel_radius=0.05"}}) {
    const Experiment experiment =
        Prepare(On(UrdfBalancer(shape)),
                {setting, "initial.q=[0, 0, 0.1]", "controller.law=lqr"});
    EXPECT_LT(BaseFigure(experiment), 0.05);
    EXPECT_LT(Record(experiment)["final_error"], 2e-3);
  }
}

// The whole file is the reference, since it needs nothing to be added.
TEST_F(FreeBase, AnMjcfGetsTheJointTheFloorAndTheTyresThatItLacks) {
  std::vector<std::string> settings{"initial.q=[0, 0, 0.1]",
                                    "controller.law=lqr"};
  const Recording whole = Record(PreparePlain(On("two_wheeler.xml"), settings));
  std::string bare = Bolted("tests/inputs/two_wheeler.xml");
  EXPECT_THAT(Load(bare).model.scene->warnings(),
              Contains(HasSubstr("set system.base to rolling")));
  bare = std::regex_replace(bare, std::regex(R"(type="cylinder")"),
                            R"($& contype="0" conaffinity="0")");
  settings.emplace_back("system.base=rolling");
  const Recording mounted = Record(PreparePlain(On(bare), settings));
  ASSERT_EQ(mounted.log.size(), whole.log.size());
  for (std::size_t row = 0; row < whole.log.size(); ++row)
    EXPECT_LT((mounted.log[row].q - whole.log[row].q).norm(), 1e-4) << row;
}

TEST_F(FreeBase, AnMjcfWithNoFreeJointIsHingedAtItsPivot) {
  const Experiment hinged =
      PreparePlain(On(Bolted("scenes/cube/cube.xml")),
                   {kEdge, "initial.q=[0.1, 0]", "simulation.duration=8"});
  const Linearization model(*hinged.model.system, hinged.scenario.target);
  const double cube = 0.5 * 2 * 0.0707107 * 0.0707107 / 3;
  const double wheel = 0.2 * 0.065 * 0.065 / 2;
  EXPECT_NEAR(model.inertia(0, 0), 0.7 * 0.1 * 0.1 + cube + wheel, 1e-12);
  EXPECT_NEAR(model.stiffness(0, 0), -0.7 * 9.81 * 0.1, 1e-9);
  EXPECT_LT(Record(hinged)["final_error"], 0.01);
}

TEST_F(FreeBase, ACubeOnItsEdgeIsAWheelPendulum) {
  const Experiment experiment = Prepare(
      On("cube.urdf"), {kEdge, "initial.q=[0.1, 0]", "simulation.duration=8"});
  const Linearization model(*experiment.model.system,
                            experiment.scenario.target);
  EXPECT_NEAR(model.inertia(0, 0), 0.7 * 0.1 * 0.1 + 2e-3 + 6e-4, 1e-12);
  EXPECT_NEAR(model.stiffness(0, 0), -0.7 * 9.81 * 0.1, 1e-9);
  EXPECT_NE(experiment.shaping_law(), nullptr);
  EXPECT_LT(Record(experiment)["final_error"], 0.01);
}

TEST_F(FreeBase, TheCheckFailsForAWrongPivotOrAThirdFoot) {
  EXPECT_THAT(
      Refusal("cube/automatic.yaml", {"system.base.point=[0, 0, -0.05]"}),
      HasSubstr("otherwise than the model"));
  std::string model = kFacingY;
  model.insert(
      model.find("<body pos"),
      R"(<geom pos="0 0.05 -0.13" size="0.01" mass="0"/><geom pos="0 -0.05 -0.13" size="0.012" mass="0"/>)");
  EXPECT_THAT(Refusal(On(model)), HasSubstr("it meets a contact"));
}

TEST_F(FreeBase, WhatIsUnclearIsAskedFor) {
  EXPECT_THAT(Refusal(On("cube.urdf")), HasSubstr("system.base={point:"));
  EXPECT_THAT(Refusal(On(UrdfBalancer(""))),
              HasSubstr("give system.wheel_radius"));
  EXPECT_THAT(Refusal(On("quadrotor.xml"), {"system.base=rolling"}),
              HasSubstr("exactly two balanced wheels"));
  EXPECT_THAT(Refusal(On("two_wheeler.xml"), {"controller.swing_up=true"}),
              HasSubstr("lies on the floor"));
  EXPECT_THAT(Refusal("pendubot/paper.yaml", {"system.base=free"}),
              HasSubstr("only the base of a model file"));
  EXPECT_EQ(Load("two_wheeler.xml", {"system.base=fixed"}).info().joints(), 2);
}

TEST_F(FreeBase, LegsAreLockedAndSkippedInTheWholeState) {
  const std::string legged =
      UrdfTorso(UrdfLink("hip", "torso", "0 0.1 0") +
                UrdfLink("l", "hip", "0 0 -0.1", kUrdfTyre) +
                UrdfLink("r", "torso", "0 -0.1 -0.1", kUrdfTyre));
  EXPECT_THAT(Refusal(On(legged)), HasSubstr("'system.locked=[hip]'"));
  const Experiment loaded = Load(
      legged, {"system.locked=[hip]", "actuators.drives.l={type: position}"});
  const std::vector<double> qpos{0, 0, 0, 1, 0, 0, 0, 9, 1, 3};
  Vector q;
  Vector v;
  ASSERT_TRUE(
      StateReader(loaded.model, loaded.scenario.target).Read(qpos, {}, q, v));
  EXPECT_LT((q - Eigen::Vector3d(0.05 * 2, 0.05 * 2 / 0.2, 0)).norm(), 1e-12);
}

TEST_F(FreeBase, TheRootOfAUrdfIsNeverFixedSilently) {
  const std::string arm =
      UrdfTorso(UrdfLink("a", "torso", "0 0 0") + UrdfLink("b", "a", "0 0 1"));
  EXPECT_THAT(Load(arm, {"system.actuated=[a]"}).model.scene->warnings(),
              Contains(HasSubstr("is taken to be fixed")));
  EXPECT_THAT(Load(arm, {"system.actuated=[a]", "system.base=fixed"})
                  .model.scene->warnings(),
              IsEmpty());
  const std::string bolted = UrdfTorso(
      UrdfLink("l", "torso", "0 0.1 0") + UrdfLink("r", "torso", "0 -0.1 0") +
      R"(<joint name="bolt" type="fixed"><parent link="world"/><child link="torso"/></joint>)");
  EXPECT_EQ(Load(bolted, {"system.actuated=[l]"}).info().joints(), 2);
}

// Each servo turns with both the travel and the heading.
TEST_F(FreeBase, WheelsThatTakeASpeedFollowIt) {
  const Experiment experiment = Prepare(
      On(kFacingY), {"actuators.drives={a: {type: velocity, kv: 0.1}, b: "
                     "{type: velocity, kv: 0.1}}",
                     "system.joints={a: {damping: 0.05}, b: {damping: 0.05}}",
                     "controller.law=lqr", "initial.q=[0.05, 0.3, 0.05]"});
  EXPECT_LT(BaseFigure(experiment), 0.05);
  const Recording run = Record(experiment);
  EXPECT_LT(run["final_error"], 0.01);
  // Wheel b is on the right, and rolls backwards for a positive turn.
  for (const Sample& sample : run.log) {
    const double speed = -(sample.v[kTravel] + 0.1 * sample.v[kHeading]) / 0.05;
    EXPECT_NEAR(sample.u[0] - sample.effort[0], speed, 1e-9);
  }
}

}  // namespace
}  // namespace kinshape::testing
