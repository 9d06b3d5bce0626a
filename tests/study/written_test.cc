// What a command writes is what it used, wherever it is taken.
#include <array>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/support/random.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

// Writes a cart-pole and its scenario under project/. The seed's lowest bits
// choose the features, so that few seeds cross them all, and it draws the rest.
void WriteRandomProject(const Sandbox& box, int seed) {
  Random random(seed);
  const bool urdf = seed % 3 == 2;
  const std::string up = seed % 2 == 0 ? "../" : box.Path("project/").string();
  const std::string body =
      std::array{"link.001", "2", "pole, upper", "it's: [a]"}[seed % 4];
  const double length = random.Uniform(0.2, 0.4);
  box.Write("project/meshes/tip.obj",
            "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf "
            "2 3 4\n");
  box.Write("project/route.csv",
            fmt::format("time,x\n0,0\n1,{}\n", random.Uniform(0.03, 0.06)));
  box.Write(
      "project/parts/pole.xml",
      fmt::format(R"(<mujoco><body name="{}"><joint name="a" axis="0 1 0"/>
      <geom type="capsule" fromto="0 0 0 0 0 {}" size="0.01" mass="0.2"/></body></mujoco>)",
                  body, 2 * length));
  const auto model = [&](double mass) {
    return fmt::format(
        fmt::runtime(urdf ? R"(<robot name="r"><link name="world"/>
      <link name="link"><inertial><mass value="{1}"/><inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial>
        <visual><geometry><mesh filename="{0}meshes/tip.obj"/></geometry></visual></link>
      <link name="{2}"><inertial><origin xyz="0 0 {3}"/><mass value="0.2"/><inertia ixx="0.003" iyy="0.003" izz="1e-4" ixy="0" ixz="0" iyz="0"/></inertial></link>
      <joint name="x" type="prismatic"><parent link="world"/><child link="link"/><axis xyz="1 0 0"/><limit lower="-2" upper="2" effort="40" velocity="5"/></joint>
      <joint name="a" type="continuous"><parent link="link"/><child link="{2}"/><axis xyz="0 1 0"/></joint>
      <ros2_control name="c" type="system"><joint name="x"><command_interface name="velocity"/></joint></ros2_control></robot>)"
                          : R"(<mujoco><compiler meshdir="{0}meshes"/>
      <default><geom contype="0" conaffinity="0"/></default><asset><mesh file="tip.obj"/></asset>
      <worldbody><geom type="mesh" mesh="tip"/><body name="link"><joint name="x" type="slide" axis="1 0 0"/>
      <geom size="0.05" mass="{1}"/><include file="{0}parts/pole.xml"/></body></worldbody>
      <actuator><motor name="x" joint="x"/></actuator></mujoco>)"),
        up, mass, body, length);
  };
  box.Write("project/models/rig", model(1));
  box.Write("project/models/true", model(random.Uniform(1.05, 1.2)));
  std::vector<std::string> settings{
      fmt::format("constants={{z: {}, lean: z / 2}}",
                  random.Uniform(0.02, 0.06)),
      "initial.q=[0, lean]", "controller.law=lqr",
      "controller.weights={state: [9, 9, 1, 1], input: [1]}",
      "simulation={duration: 2, timestep: 0.002, control_period: 0.004}"};
  if (seed % 4 < 3) settings.emplace_back("controller.path=../route.csv");
  if (seed % 4 > 0) settings.emplace_back("plant.scene=true");
  if (seed % 3 == 1)
    settings.emplace_back(
        "actuators.drives.x={type: dc, resistance: 1 + z, torque_constant: 1}");
  std::string words;
  for (const std::string& setting : settings)
    words += " --set " + Quote(setting);
  box.Write("project/models/asked.yaml",
            "{system: {plugin: scene}, scene: rig}");
  box.Write("settings.sh", fmt::format("S=({}); BODY={}", words, Quote(body)));
}

class WrittenScenario : public ::testing::TestWithParam<int> {};

// The runs of the user's own scenario are the reference. The second of them has
// another value of a constant, which every formula must follow.
TEST_P(WrittenScenario, GivesTheSameRunAfterItIsMoved) {
  const Sandbox box;
  WriteRandomProject(box, GetParam());
  const Outcome outcome = box.Shell(R"(set -ex; . ./settings.sh
      asked=project/models/asked.yaml; other=(--set constants.z=0.01)
      same() { reference=$1; shift; rm -rf again; kinshape run "$@" --out again; cmp $reference/log.csv again/log.csv; }
      kinshape run $asked "${S[@]}" --out ran
      kinshape run $asked "${S[@]}" "${other[@]}" --out changed
      if cmp -s ran/log.csv changed/log.csv; then exit 1; fi

      kinshape design project/models/rig "${S[@]}" --out project/designed.yaml
      kinshape compare $asked "${S[@]}" --law lqr --out compared
      kinshape sweep $asked "${S[@]}" --set 'sweep.vary={constants.z: {values: [0.01]}}' --out swept
      kinshape sweep $asked "${S[@]}" --set "sweep.vary={\"system.bodies.$BODY.mass\": {values: [0.3]}}" --out heavy
      kinshape run $asked "${S[@]}" --set "system.bodies.$BODY.mass=0.3" --out heavier
      kinshape tune $asked "${S[@]}" --set 'tune={minimize: integrated_squared_input, evaluations: 8}' --out project/tuned.yaml --json > tuned.json
      kinshape fit $asked ran/log.csv "${S[@]}" --set 'fit={only: [z], hold: [wiring]}' --out fit/fitted.yaml || test $? = 1
      kinshape run fit/fitted.yaml --out fitted

      # A model's own absolute paths go on leading to its parts.
      mkdir -p far/away; mv project far/away; mkdir project; cp -r far/away/project/{parts,meshes} project
      same ran far/away/project/designed.yaml
      same changed far/away/project/designed.yaml "${other[@]}"
      kinshape run far/away/project/tuned.yaml --out tuned
      for file in far/away/project/tuned.yaml fit/fitted.yaml; do grep 'lean: "z / 2"' $file; done

      rm -r project far/away/project; cp -r ran compared far; mv swept heavy fit far; rm -r ran/inputs compared
      same ran far/ran
      diff -r far/ran/inputs again/inputs
      same changed far/ran "${other[@]}"
      same ran far/compared/lqr
      same changed far/swept --row 0
      same heavier far/heavy --row 0
      same fitted far/fit/fitted.yaml
      kinshape sweep far/swept --out far/swept 2>&1 | grep 'which are kept'
      kinshape sweep far/fit/fitted.yaml --set sweep.samples=2 --out drawn | grep 'completed *2'
      kinshape report far/swept 2> notes; ! grep warning notes)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto read = [&](const char* file) {
    return nlohmann::json::parse(box.Read(file));
  };
  EXPECT_EQ(read("tuned/summary.json")["integrated_squared_input"],
            read("tuned.json")["after"]["integrated_squared_input"]);
  EXPECT_EQ(read("fitted/summary.json").contains("tracking_error"),
            read("ran/summary.json").contains("tracking_error"));
}

INSTANTIATE_TEST_SUITE_P(Seeds, WrittenScenario, ::testing::Range(0, 4));

TEST(Design, WritesTheDriveThatAUrdfAsksFor) {
  const Sandbox box;
  const Outcome outcome = AmongInputs(
      box,
      "kinshape design position_cart.urdf --out d.yaml >&2 && kinshape run "
      "d.yaml --set simulation.duration=4 --json");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(box.Read("d.yaml"), HasSubstr("rail: {type: position}"));
  EXPECT_THAT(box.Read("d.yaml"), ::testing::Not(HasSubstr("sensors")));
  EXPECT_LT(nlohmann::json::parse(outcome.out)["settling_time"].get<double>(),
            2);
}

TEST(Design, StartsOffTheTargetEvenIfItRecoversFromNoStart) {
  const Outcome outcome = AmongInputs(
      Sandbox(),
      "kinshape design sticky_stick.xml --out d.yaml >&2 && kinshape run "
      "d.yaml --set simulation.duration=1 --json");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto summary = nlohmann::json::parse(outcome.out);
  EXPECT_GT(summary["peak_error"], 0);
  EXPECT_TRUE(summary["settling_time"].is_null());
}

TEST(Constants, KeepTheirFormulasSoThatAHeavyCartFails) {
  const Sandbox box;
  const Outcome outcome = AmongInputs(box, R"(set -e
      kinshape run derived.yaml --set plant.constants.M=0.5 --out ran
      kinshape tune derived.yaml --set tune.subject_to=null --out tuned.yaml
      for scenario in ran tuned.yaml; do
        kinshape sweep $scenario --set 'sweep.vary={plant.constants.M: {values: [0.44, 20]}}' --out heavy --force
        cut -d, -f4 heavy/runs.csv | xargs | grep -x 'settled 1 0'
      done)");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(box.Read("ran/scenario.yaml"), HasSubstr("gam: \"M + m\""));
}

// Earlier versions wrote numbers in place of the formulas. The unit m is no use
// of the constant m.
TEST(Constants, ThatNothingUsesCannotBeVaried) {
  const Sandbox box;
  AmongInputs(
      box,
      R"(sed -i -E 's/alpha: .*/alpha: 0.0065, beta: 0.03, gam: 0.58, D: 0.3, k: 1}/' derived.yaml
      echo 'pushes: [{time: 0, duration: 1, force: [k, 0]}]' >> derived.yaml)");
  for (const std::string setting :
       {"sweep.vary={constants.M: {values: [20]}}",
        "sweep.vary={constants.m: {values: [20]}}",
        "sweep.vary={plant.constants.k: {values: [2]}}", "constants.M=20",
        "plant.constants.M=20"}) {
    const Outcome outcome =
        box.Shell("kinshape sweep derived.yaml --set " + Quote(setting));
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("would change nothing")) << setting;
  }
  EXPECT_EQ(box.Shell("kinshape run derived.yaml --set constants.k=0").status,
            0);
}

TEST(Constants, OfThePlantReachTheBodiesOfAModelFile) {
  const Outcome outcome = AmongInputs(Sandbox(), R"(set -e
      echo '{constants: {m: 0.3}, system: {plugin: scene, bodies: {pole: {mass: m}}}, scene: cart.xml,
             controller: {law: lqr}, initial: {q: [0, 0.1]}, simulation: {duration: 0.5}}' > cart.yaml
      kinshape run cart.yaml --set plant.constants.m=0.5 --out a
      kinshape run cart.yaml --set plant.bodies.pole.mass=0.5 --out b
      cmp a/log.csv b/log.csv)");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

}  // namespace
}  // namespace kinshape::testing
