// Fits of logs that MuJoCo's own steps have made.
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "fit/made_rig.h"
#include "kinshape/study/sweep.h"
#include "kinshape/support/files.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;
using Outcomes = fit::Estimate::Status;

std::filesystem::path ShippedScene(const std::string& name) {
  return SourceFolder() / "scenes" / name / (name + ".xml");
}

std::string ScenarioOf(const std::string& name) {
  return fmt::format("{{system: {{plugin: scene}}, scene: '{}'}}",
                     ShippedScene(name).string());
}

MadeRig ShippedRig(const std::string& name) {
  constexpr double kPi = std::numbers::pi;
  const std::filesystem::path file = ShippedScene(name);
  if (name == "pendubot") return {file, {kPi, 0}, 10, 3};
  if (name == "acrobot") return {file, {kPi, 0}, 1.2, 4};
  if (name == "cartpole") return {file, {0, kPi}, 5, 4};
  return {file, {0, kPi}, 0.08, 7};
}

bool Holds(const fit::Estimate& estimate, double truth) {
  return estimate.interval.lower <= truth && truth <= estimate.interval.upper;
}

TEST(MadeLogs, GiveTheAccelerationsAndHonestIntervals) {
  const Sandbox box;
  int seed = 0;
  int intervals = 0;
  int held = 0;
  double squares = 0;  // Of the errors, over half the interval.
  for (const char* name : {"pendubot", "acrobot", "cartpole", "furuta"}) {
    for (int repeat = 0; repeat < 3; ++repeat) {
      MadeRig rig = ShippedRig(name);
      rig.Perturb(++seed);
      const fit::FittedScenario fitted =
          FitText(box, ScenarioOf(name), {rig.Log()});
      EXPECT_GT(rig.ErrorOf(StockModel(ShippedScene(name)).get()), 0.1) << seed;
      EXPECT_LT(rig.ErrorOf(StockModel(fitted.model_file).get()), 0.03) << seed;
      EXPECT_LT(fitted.fit.after.error.norm(),
                fitted.fit.before.error.norm() / 3);
      EXPECT_EQ(fitted.fit.wiring.Mistakes(), 0) << seed;
      for (const auto& [key, truth] : rig.Numbers()) {
        const fit::Estimate& estimate = EstimateNamed(fitted, key);
        if (estimate.status != Outcomes::kFitted) continue;
        ++intervals;
        held += Holds(estimate, truth) ? 1 : 0;
        squares +=
            std::pow(2 * (estimate.value - truth) /
                         (estimate.interval.upper - estimate.interval.lower),
                     2);
      }
    }
  }
  ASSERT_GE(intervals, 40);
  EXPECT_GE(held, 0.87 * intervals);
  // It would be 0.5 for exact 95 % intervals, and less for needlessly wide
  // ones.
  EXPECT_GT(std::sqrt(squares / intervals), 0.25);
}

TEST(MadeLogs, GiveDryFrictionAndASweepOfMachinesThatMoveAlike) {
  const Sandbox box;
  MadeRig rig = ShippedRig("furuta");
  rig.Perturb(1);
  rig.model->dof_frictionloss[0] = 0.004;
  const fit::FittedScenario fitted =
      FitText(box, ScenarioOf("furuta"), {rig.Log()});
  EXPECT_LT(rig.ErrorOf(StockModel(fitted.model_file).get()), 0.03);
  EXPECT_TRUE(Holds(EstimateNamed(fitted, "arm.friction"), 0.004));
  EXPECT_GT(EstimateNamed(fitted, "arm.friction").interval.lower, 0.002);
  EXPECT_EQ(EstimateNamed(fitted, "pendulum.friction").value, 0);
  EXPECT_EQ(fitted.experiment.scenario.effects.delay, 0.002);

  Workbench workbench(ShippedPlugins());
  const Sweep sweep(Document::Load(box.Path("out/out.yaml")), workbench);
  std::vector<double> masses;
  for (int run = 0; run < 10; ++run) {
    const Machine plant = workbench.Prepare(sweep.Scenario(run)).plant;
    EXPECT_LT(rig.ErrorOf(plant.scene->model()), 0.05) << run;
    masses.push_back(plant.scene->model()->body_mass[1]);
  }
  EXPECT_GT(std::ranges::max(masses), 1.2 * std::ranges::min(masses));
}

// The rig is a plain cart, which carries the pulley's inertia as a mass.
TEST(MadeLogs, FitAMachineThatIsDrawnWithItsBelt) {
  const Sandbox box;
  box.Write("rigid.xml", R"(<mujoco><worldbody>
      <body><joint name="cart" type="slide" axis="1 0 0"/><geom size="0.05" mass="0.8" contype="0"/>
      <body><joint name="pole" axis="0 1 0"/><geom type="capsule" fromto="0 0 0 0 0 0.33" size="0.005" mass="0.13" contype="0"/>
      </body></body></worldbody><actuator><motor name="torque" joint="cart" gear="50"/></actuator></mujoco>)");
  MadeRig rig(box.Path("rigid.xml"), {0, std::numbers::pi}, 0.1, 5);
  const fit::FittedScenario fitted = FitText(
      box, "{system: {plugin: scene}, scene: ../inputs/belt.xml}", {rig.Log()});
  const auto truth =
      PreparePlain(fmt::format("{{system: {{plugin: scene}}, scene: '{}'}}",
                               box.Path("rigid.xml").string()))
          .model.system;
  const auto accelerations = [](const std::shared_ptr<const System>& system) {
    Vector result(2);
    MakeModelPlant(system, false)
        ->Accelerate(Eigen::Vector2d(0, 2.5), Eigen::Vector2d(0, 2),
                     Vector::Constant(1, 0.1), Vector::Zero(2), result);
    return result;
  };
  const Vector ratios = accelerations(fitted.experiment.model.system)
                            .cwiseQuotient(accelerations(truth));
  EXPECT_LT((ratios.array() - 1).abs().maxCoeff(), 0.02);
  EXPECT_THAT(ReadText(fitted.model_file, 10'000), HasSubstr("<equality>"));
}

TEST(MadeLogs, ShowMistakesInTheWiring) {
  const Sandbox box;
  MadeRig rig = ShippedRig("pendubot");
  rig.Perturb(2);
  const auto fit_rig = [&] {
    return FitText(box, ScenarioOf("pendubot"), {rig.Log()});
  };
  rig.motor = -1;
  EXPECT_THAT(Join(fit_rig().fit.warnings),
              HasSubstr("u_shoulder is reversed"));
  rig.motor = 1;
  rig.gain[1] = -1;
  rig.offset[0] = -2.1;
  const fit::FittedScenario fitted = fit_rig();
  EXPECT_THAT(Join(fitted.fit.warnings), HasSubstr("q_elbow is reversed"));
  EXPECT_NEAR(EstimateNamed(fitted, "shoulder.offset").value, -2.1, 1e-3);
  EXPECT_LT(rig.ErrorOf(StockModel(fitted.model_file).get()), 0.03);
  // The result reads the same log in the model's own terms.
  const fit::RigLog log =
      fit::ReadRigLogs({box.Path("log0.csv")}, fitted.experiment)[0];
  EXPECT_NEAR(log.q(0, 0), std::numbers::pi, 2e-3);
  EXPECT_EQ(log.sources.at("q_elbow").scale, -1);

  rig.offset[0] = 0;
  rig.gain = {1, 180 / std::numbers::pi};
  EXPECT_THAT(fit_rig, ::testing::ThrowsMessage<InputError>(HasSubstr(
                           "'q_elbow' fits the model only as degrees")));
}

TEST(MadeLogs, OfAFreeSwingLeaveTheMotorAsItWas) {
  const Sandbox box;
  MadeRig rig = ShippedRig("acrobot");
  rig.Perturb(3);
  rig.force = 0;
  const fit::FittedScenario fitted =
      FitText(box, ScenarioOf("acrobot"), {rig.Log()});
  EXPECT_LT(rig.ErrorOf(StockModel(fitted.model_file).get()), 0.03);
  for (const char* name : {"elbow.gear", "delay"}) {
    EXPECT_EQ(EstimateNamed(fitted, name).status, Outcomes::kUndetermined);
    EXPECT_EQ(EstimateNamed(fitted, name).value,
              EstimateNamed(fitted, name).before);
  }
}

TEST(MadeLogs, GiveAPluginsParametersAndAFormulasConstants) {
  const Sandbox box;
  const MadeRig rig = ShippedRig("pendubot");
  rig.model->dof_damping[1] = 0.2;
  const std::string log = rig.Log();
  const fit::FittedScenario plugin = FitText(
      box, "{system: {plugin: pendubot, parameters: {m2: 1.6, r2: 0.6}}}",
      {log}, {"fit={only: [m2, r2, l2, damping], hold: shoulder}"});
  const Scenario& scenario = plugin.experiment.scenario;
  EXPECT_NEAR(scenario.system.request.parameters.at("m2"), 1.25, 0.005);
  EXPECT_NEAR(scenario.system.request.parameters.at("r2"), 0.8, 0.005);
  EXPECT_NEAR(scenario.effects.viscous_friction[1], 0.2, 0.005);
  EXPECT_EQ(EstimateNamed(plugin, "l2").status, Outcomes::kNoEffect);
  EXPECT_EQ(EstimateNamed(plugin, "shoulder.damping").status, Outcomes::kHeld);
  EXPECT_TRUE(plugin.model_file.empty());

  const fit::FittedScenario typed = FitText(box, R"yaml(
constants: {c1: 3, c2: 1.3, c3: 1.2, c4: 3.9, g: 9.81, c5: c3 / 1.5}
system:
  plugin: formula
  coordinates: [shoulder, elbow]
  inputs: [shoulder]
  free: elbow
  inertia: [["c1 + c2 + 2*c3*cos(elbow)", "c2 + c3*cos(elbow)"], ["c2 + c3*cos(elbow)", c2]]
  potential: "g * (c4*cos(shoulder) + c5*cos(shoulder + elbow))"
  input_matrix: [[1], [0]]
)yaml",
                                            {log});
  for (const auto& [name, truth] :
       Parameters{{"c1", 4}, {"c2", 1}, {"c3", 1.5}, {"c4", 3}, {"c5", 1}})
    EXPECT_NEAR(typed.experiment.scenario.constants.at(name), truth,
                0.01 * truth);
  EXPECT_NEAR(typed.experiment.info().coordinates[1].damping, 0.2, 0.005);
  Workbench workbench(ShippedPlugins());
  const Sweep sweep(Document::Load(box.Path("out/out.yaml")), workbench);
  EXPECT_TRUE(workbench.Prepare(sweep.Scenario(0)).valid());
}

TEST(FitProgram, SaysWhenTheFitIsPoorAndNeverOverwritesAnInput) {
  const Sandbox box;
  std::string log = "time,q_shoulder,q_elbow,u_shoulder\n";
  for (int row = 0; row < 600; ++row) {
    const double t = 0.01 * row;
    log +=
        fmt::format("{},{},{},0\n", t, std::sin(11 * t), std::cos(1.3 * t * t));
  }
  box.Write("log.csv", log);
  box.Write("rig.yaml",
            "{system: {plugin: scene}, scene: model.xml, controller: {law: "
            "lqr, friction: false}, fit: {only: mass, hold: wiring}}");
  std::filesystem::copy_file(ShippedScene("pendubot"), box.Path("model.xml"));
  for (const char* out : {"rig.yaml", "model.yaml", "log.csv"}) {
    const Outcome refused = box.Shell(
        fmt::format("kinshape fit rig.yaml log.csv --force --out {}", out));
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr("is an input of this command"));
  }
  EXPECT_THAT(
      box.Shell("kinshape fit rig.yaml log.csv --out a.yaml --set fit.hold=mas")
          .err,
      HasSubstr("'mas' names nothing to fit"));
  const Outcome poor = box.Shell("kinshape fit rig.yaml log.csv --out a.yaml");
  EXPECT_EQ(poor.status, 1);
  EXPECT_THAT(poor.err, HasSubstr("the fit is poor"));
  EXPECT_THAT(box.Shell("kinshape fit rig.yaml log.csv --out a.yaml").err,
              HasSubstr("a.yaml exists"));
  EXPECT_EQ(box.Read("log.csv"), log);
}

}  // namespace
}  // namespace kinshape::testing
