// How each thing that a model file may hold is treated, apart from those that
// the differential test shows to be modelled.
#include <gmock/gmock.h>

#include "kinshape/plant/mujoco_api.h"
#include "kinshape/support/files.h"
#include "kinshape/support/text.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::AnyOf;
using ::testing::Contains;
using ::testing::HasSubstr;

// One of tests/inputs, with the first `from` replaced.
struct Variant {
  std::string from;
  std::string to;
  std::string words = {};  // That the refusal or the warning must hold.
};

class Features : public ::testing::Test {
 protected:
  LoadedMachine Load(const std::string& file, const Variant& variant) const {
    std::string text =
        ReadText(SourceFolder() / "tests/inputs" / file, 1 << 20);
    sandbox_.Write(file, text.replace(text.find(variant.from),
                                      variant.from.size(), variant.to));
    return LoadMachine(ShippedPlugins(),
                       {"scene",
                        {{{"mass_scale", 1}, {"tip_mass_scale", 1}},
                         sandbox_.Path(file),
                         {}}});
  }

  // The refusal, or else the warnings.
  std::string Said(const std::string& file, const Variant& variant) const {
    try {
      return Join(Load(file, variant).machine.scene->warnings());
    } catch (const InputError& error) {
      return std::string("refused: ") + error.what();
    }
  }

  Terms TermsOf(const std::string& file, const Variant& variant) const {
    Terms terms(2);
    Load(file, variant)
        .machine.system->Evaluate(Eigen::Vector2d(0.2, 0.3), terms);
    return terms;
  }

  const Sandbox& sandbox() const { return sandbox_; }

 private:
  Sandbox sandbox_;
};

Variant Added(const std::string& xml, const std::string& words = "") {
  return {"<actuator>", xml + "<actuator>", words};
}

TEST_F(Features, MjcfThatIsRefusedByName) {
  const std::string motor = R"(<motor joint="cart")";
  const std::string tendon =
      R"(><joint joint="pole" coef="1"/></fixed></tendon>)";
  for (
      const Variant& variant : std::vector<Variant>{
          Added(R"(<option><flag actuation="disable"/></option>)", "actuation"),
          Added(R"(<option actuatorgroupdisable="0"/>)",
                "actuatorgroupdisable"),
          Added(R"(<option viscosity="1e-12"/>)", "fluid"),
          Added(R"(<option gravty="0 0 -1"/>)", "gravty"),
          Added(R"(<tendon><fixed stiffness="1" springlength="-9 9")" + tendon,
                "spring"),
          Added(R"(<tendon><fixed armature="1")" + tendon, "armature"),
          {R"(name="pole")", R"(name="pole" stiffness="0 1")",
           "nonlinear spring"},
          {R"(name="pole")", R"(name="pole" damping="0 1")",
           "nonlinear damping"},
          {R"(name="pole")", R"(name="pole" stiffness="1" springyield="9")",
           "springyield"},
          {R"(<body><joint name="cart")",
           R"(<body gravcomp="1"><joint actuatorgravcomp="true" actuatorfrcrange="-1 1" name="cart")",
           "actuatorgravcomp"},
          {motor, R"(<general dyntype="filter" joint="cart")", "dynamics"},
          {motor, motor + R"( delay="0.01" nsample="9")", "delay"},
          {motor, motor + R"( forcerange="30 40")", "no value in common"},
          {motor, R"(<muscle lengthrange="0.1 1" joint="cart")", "muscle"},
          {motor, R"(<general dyntype="integrator" joint="cart")",
           "integrates its control to a force"},
          {motor, R"(<general biastype="affine" biasprm="0 1 0" joint="cart")",
           "pushes along the motion"},
          {motor, R"(<general gaintype="affine" joint="cart")",
           "a gain that changes"},
          {motor,
           R"(<dcmotor motorconst="1" resistance="1" inductance="0.1" joint="cart")",
           "inductance"},
          {motor,
           R"(<dcmotor motorconst="1" resistance="1" cogging="1 2 0" joint="cart")",
           "cogging"},
          {"</worldbody>",
           R"(<flexcomp name="f" type="grid" count="2 2 1" spacing="1 1 1" dim="2"><pin id="0 1 2 3"/></flexcomp></worldbody>)",
           "flex"}}) {
    const std::string said = Said("cart.xml", variant);
    EXPECT_THAT(said, ::testing::StartsWith("refused")) << variant.to;
    if (kMujocoIsCurrent) {
      EXPECT_THAT(said, HasSubstr(variant.words));
    } else {
      EXPECT_THAT(said,
                  AnyOf(HasSubstr(variant.words), HasSubstr("cannot read")));
    }
  }
  if (!kMujocoIsCurrent) return;
  EXPECT_THAT(
      Said("site_motor.xml", {"1 0 0 0 0 0\"", R"(1 0 0 0 0 0" refsite="s")"}),
      HasSubstr("refsite"));
  EXPECT_THAT(
      Said("site_motor.xml",
           {"<site name=\"s\"/>\n      <body>", "<body><site name=\"s\"/>"}),
      HasSubstr("actuatorfrcrange of joint 'cart' is no limit on one input"));
}

TEST_F(Features, AnUnusedOptionNeverStopsAFileOrChangesIt) {
  const Terms plain = TermsOf("cart.xml", Added(""));
  for (
      const char* options :
      {R"(<option integrator="implicitfast" ls_iterations="5" ccd_tolerance="1e-9"/>)",
       R"(<option integrator="unheard_of" solver="Newton" mpr_iterations="9" apirate="50"/>)",
       R"(<option collision="predefined"><flag sensornoise="enable" island="disable" sleep="enable"/></option>)",
       R"(<size memory="10M" njmax="50"/>)", R"(<size nstack="10"/>)",
       R"(<size memory="1K"/>)",
       R"(<compiler convexhull="false" saveinertial="true" exactmeshinertia="false"/>)",
       R"(<compiler discardvisual="true"/>)",
       R"(<visual><global bvactive="false"/></visual><sensor><e_kinetic/></sensor>)",
       R"(<equality><joint joint1="cart" active="false"/></equality>)"}) {
    // Also from an included file that has the main one's name.
    sandbox().Write("parts/cart.xml",
                    std::string("<mujoco>") + options + "</mujoco>");
    for (const char* added : {options, R"(<include file="parts/cart.xml"/>)"}) {
      ASSERT_EQ(Said("cart.xml", Added(added)), "") << options;
      const Terms terms = TermsOf("cart.xml", Added(added));
      EXPECT_EQ(terms.inertia, plain.inertia);
      EXPECT_EQ(terms.potential, plain.potential);
    }
  }
}

TEST_F(Features, ASettingThatIsUsedSurvivesOneThatIsDropped) {
  const auto scene =
      Load(
          "cart.xml",
          Added(
              R"(<option integrator="unheard_of" cone="elliptic" gravity="0 0 -3"/>)"))
          .machine.scene;
  EXPECT_EQ(scene->model()->opt.cone, mjCONE_ELLIPTIC);
  EXPECT_EQ(scene->model()->opt.gravity[2], -3);
}

TEST_F(Features, SystemActuatedChoosesAmongMotorsOnEveryJoint) {
  EXPECT_EQ(
      Said("cart.xml", {"</actuator>", R"(<motor joint="pole"/></actuator>)"}),
      "");
  const Experiment experiment =
      Prepare(SourceFolder() / "tests/inputs/hanging.yaml",
              {"scene=" + sandbox().Path("cart.xml").string(),
               "system.actuated=[cart]"});
  EXPECT_EQ(experiment.limits.inputs.at(0).upper, 20);
  EXPECT_THAT(experiment.warnings,
              Contains(HasSubstr("on 'pole' is left out")));
}

TEST_F(Features, TheOldPassiveFlagHoldsOnEveryVersion) {
  const Variant stilled{
      R"(<worldbody>)",
      R"(<option><flag passive="disable"/></option><worldbody>)"};
  EXPECT_EQ(
      Load("damped.xml", stilled).machine.system->info().coordinates[1].damping,
      0);
}

TEST_F(Features, AMeshWeighsWhatItsVolumeDoesOrIsRefused) {
  for (const std::string mass : {R"(mass="1")", R"(density="1000")"}) {
    const Variant variant{
        "</body>\n  </worldbody>",
        R"(<geom type="mesh" mesh="m" )" + mass +
            R"(/></body></worldbody><asset><mesh name="m" vertex="0 0 0 .3 0 0 0 .2 0 0 0 .1"/></asset>)"};
    if (kMujocoIsCurrent || mass.starts_with("mass")) {
      EXPECT_NEAR(TermsOf("cart.xml", variant).inertia(0, 0), 2.3, 1e-6);
    } else {
      EXPECT_THAT(Said("cart.xml", variant), HasSubstr("mass from a mesh"));
    }
  }
}

const char* const kPoleInertia =
    R"(<mass value="0.2"/><inertia ixx="0.01" iyy="0.01" izz="0.01")";
const char* const kPoleAxis = R"(<axis xyz="0 1 0"/>)";

Variant OnPole(const std::string& xml, const std::string& words) {
  return {kPoleAxis, kPoleAxis + xml, words};
}

Variant InRobot(const std::string& xml, const std::string& words) {
  return {"</robot>", xml + "</robot>", words};
}

TEST_F(Features, UrdfThatIsRefusedByName) {
  for (const Variant& variant : std::vector<Variant>{
           {R"(value="0.2")", R"(value="${mass}")", "xacro"},
           InRobot(R"(<xacro:include filename="more.xacro"/>)", "xacro"),
           InRobot(R"(<property name="m" value="1"/>)", "xacro"),
           InRobot(R"(<loop_joint name="l" type="continuous"/>)",
                   "<loop_joint>"),
           InRobot("<mujoco><equality/></mujoco>", "<equality>"),

           {R"(type="continuous")", R"(type="floating")", "free joint"},
           {R"(effort="50")", R"(effort="0,5")", R"(effort="0,5")"},
           {R"(value="0.2")", R"(value="-0.2")", "link 'pole'"},
           {kPoleInertia,
            R"(<mass value="0.2"/><inertia ixx="0.01" iyy="-0.01" izz="0.01")",
            "link 'pole'"},
           {kPoleInertia,
            R"(<mass value="0"/><inertia ixx="0" iyy="0" izz="0")",
            "'th' moves no mass"}}) {
    EXPECT_THAT(Said("transmission.urdf", variant),
                ::testing::AllOf(::testing::StartsWith("refused"),
                                 HasSubstr(variant.words)));
  }
}

TEST_F(Features, UrdfThatIsWarnedOf) {
  EXPECT_EQ(
      Said(
          "transmission.urdf",
          InRobot(
              R"x(<gazebo><plugin><p file="$(find a)"/></plugin></gazebo><material name="m"/>)x",
              "")),
      "");
  for (
      const Variant& variant : std::vector<Variant>{
          {R"(<link name="pole">)",
           R"(<link name="pole"><visual><geometry><cone/></geometry></visual>)",
           "every <visual>"},
          OnPole(R"(<safety_controller k_velocity="1"/>)",
                 "<safety_controller>"),
          OnPole(R"(<dynamics stiffness="1"/>)", "stiffness of <dynamics>"),
          OnPole(R"(<dynamics friction="0.1"/>)", "dry friction"),
          OnPole(R"(<limit lower="-1" upper="1"/>)", "it is continuous"),
          {R"(lower="-5" upper="5")", "", "runs from 0 to 0"},
          {R"(effort="50")", R"(effort="0")", "taken as no limit"},
          {"</actuator>", R"(<drake:rotor_inertia value="1"/></actuator>)",
           "rotor_inertia"},
          {R"(<joint name="x"/>)",
           R"(<joint name="x"><hardwareInterface>PwmJointInterface</hardwareInterface></joint>)",
           "by PwmJointInterface"},
          InRobot(
              R"(<gazebo reference="th"><springStiffness>2</springStiffness></gazebo>)",
              "<springStiffness>"),
          InRobot("<mujoco><default/></mujoco>", "<default> in <mujoco>"),
          {kPoleInertia,
           R"(<mass value="0.2"/><inertia ixx="0.01" iyy="0.5" izz="0.01")",
           "used as written"}}) {
    EXPECT_THAT(
        Said("transmission.urdf", variant),
        ::testing::AllOf(::testing::Not(::testing::StartsWith("refused")),
                         HasSubstr(variant.words)));
  }
}

TEST_F(Features, APlanarInertiaIsUsedAsWritten) {
  for (const char* others :
       {R"(ixx="0" izz="0")", R"(ixx="0.001" izz="0.001")"}) {
    const Variant planar{
        kPoleInertia,
        std::string(R"(<mass value="0.2"/><inertia iyy="0.5" )") + others};
    EXPECT_NEAR(TermsOf("transmission.urdf", planar).inertia(1, 1),
                0.5 + 0.2 * 0.3 * 0.3, 1e-13);
  }
}

TEST_F(Features, AUrdfsLimitsAreAsItsSpecificationHasThem) {
  const auto info = [&](const Variant& variant) {
    return Load("transmission.urdf", variant).machine.system->info();
  };
  const Interval range = info({R"(lower="-5" )", ""}).coordinates[0].range;
  EXPECT_EQ(range.lower, 0);
  EXPECT_EQ(range.upper, 5);
  const Interval effort =
      info(
          InRobot(
              R"(<ros2_control><joint name="x"><command_interface name="effort"><param name="min">-7</param>)"
              R"(</command_interface></joint><joint name="th"><state_interface name="position"/></joint></ros2_control>)",
              ""))
          .inputs.at(0)
          .range;
  EXPECT_EQ(effort.lower, -7);
  EXPECT_EQ(effort.upper, 50);

  Load("transmission.urdf", {R"(velocity="9")", R"(velocity="0.01")"});
  EXPECT_THAT(
      Record(Prepare(SourceFolder() / "tests/inputs/transmission.yaml",
                     {"scene=" + sandbox().Path("transmission.urdf").string()}))
          .summary.warnings,
      Contains(HasSubstr("'x' passed its velocity limit")));
}

}  // namespace
}  // namespace kinshape::testing
