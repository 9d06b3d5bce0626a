// The MJCF that `fit` writes, for files of several kinds, as MuJoCo reads it.
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "fit/made_rig.h"
#include "kinshape/plant/files/changed_mjcf.h"
#include "kinshape/support/files.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

// Writes the scenario's changes into a file in another folder.
ModelPointer WithChangesWritten(const Sandbox& box,
                                const std::string& scenario) {
  const Experiment experiment = Loaded(scenario);
  std::filesystem::create_directories(box.Path("out"));
  box.Write("out/out.xml", ChangedMjcf(experiment.model.system->scene(),
                                       box.Path("out/out.xml")));
  return StockModel(box.Path("out/out.xml"));
}

TEST(FittedFiles, KeepIncludesMeshesLockedJointsAndNamelessBodies) {
  const Sandbox box;
  box.Write("tip.obj",
            "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf "
            "2 3 4\n");
  box.Write("arm.xml", R"(<mujoco><body pos="0 0 1"><joint axis="0 1 0"/>
    <geom fromto="0 0 0 0 0 1" size="0.1" type="capsule"/></body></mujoco>)");
  box.Write("rig.xml", R"(<mujoco><!-- A remark. --><compiler settotalmass="5"/>
    <default><geom contype="0"/></default><asset><mesh file="tip.obj"/></asset>
    <worldbody><geom type="mesh" mesh="tip"/><body name="stand"><joint name="turn"/><geom size="0.1"/>
    <body name="cart"><joint name="x" type="slide" axis="1 0 0"/><geom size="0.1"/>
    <include file="arm.xml"/></body></body></worldbody>
    <actuator><motor joint="x"/></actuator></mujoco>)");
  const ModelPointer written = WithChangesWritten(
      box,
      fmt::format("{{scene: '{}', system: {{plugin: scene, locked: [turn], "
                  "bodies: {{joint2: {{mass: 7}}}}, joints: {{joint2: "
                  "{{friction: 0.1}}}}, "
                  "actuators: {{x: {{gear: 3}}}}}}}}",
                  box.Path("rig.xml").string()));
  ASSERT_EQ(written->njnt, 3);
  EXPECT_EQ(written->body_mass[3], 7);
  EXPECT_NEAR(written->body_mass[2],
              StockModel(box.Path("rig.xml"))->body_mass[2], 1e-9);
  EXPECT_EQ(written->dof_frictionloss[2], 0.1);
  EXPECT_EQ(written->actuator_gear[0], 3);
  EXPECT_THAT(box.Read("out/out.xml"), ::testing::HasSubstr("A remark."));
}

TEST(FittedFiles, OfAUrdfHaveItsMotor) {
  const Sandbox box;
  const ModelPointer written = WithChangesWritten(
      box,
      "{scene: pendubot.urdf, system: {plugin: scene, actuated: [shoulder], "
      "bodies: {lower: {mass: 0.5}}}}");
  EXPECT_EQ(written->body_mass[mj_name2id(written.get(), mjOBJ_BODY, "lower")],
            0.5);
  ASSERT_EQ(written->nu, 1);
  EXPECT_EQ(written->actuator_ctrlrange[1], 4);
}

TEST(FittedFiles, HaveTheNumbersOfADcMotor) {
  const Sandbox box;
  const std::filesystem::path desk = SourceFolder() / "scenes/furuta/desk.xml";
  MadeRig rig(desk, {0, std::numbers::pi}, 3, 10);
  rig.model->actuator_gainprm[0] = 0.0065;
  rig.model->actuator_biasprm[2] = -0.00012;
  const std::string log = rig.Log();
  const fit::FittedScenario in_file = FitText(
      box,
      fmt::format("{{system: {{plugin: scene}}, scene: '{}'}}", desk.string()),
      {log}, {"fit.only=volts", "fit.hold=gear"});
  const ModelPointer written = StockModel(in_file.model_file);
  EXPECT_NEAR(written->actuator_gainprm[0], 0.0065, 3e-5);
  EXPECT_NEAR(written->actuator_biasprm[2], -0.00012, 5e-6);

  std::string plain = ReadText(desk, 1 << 20);
  plain.replace(plain.find("<general"), std::string::npos,
                R"(<motor name="volts" joint="arm"/></actuator></mujoco>)");
  box.Write("plain.xml", plain);
  const Parameters numbers =
      FitText(box,
              fmt::format("{{system: {{plugin: scene}}, scene: '{}'}}",
                          box.Path("plain.xml").string()),
              {log},
              {"actuators.drives.volts={type: dc, resistance: 4, "
               "torque_constant: 0.03}",
               "fit.only=[resistance, torque_constant]"})
          .experiment.scenario.system.drives[0]
          .numbers;
  const double constant = 0.00012 / 0.0065;
  EXPECT_NEAR(numbers.at("torque_constant"), constant, 0.05 * constant);
  EXPECT_NEAR(numbers.at("torque_constant") / numbers.at("resistance"), 0.0065,
              3e-5);
}

}  // namespace
}  // namespace kinshape::testing
