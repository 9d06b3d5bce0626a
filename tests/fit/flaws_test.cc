// Fits of made logs with the flaws of real rigs, and with mistakes in the
// logging.
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "fit/made_rig.h"
#include "kinshape/study/sweep.h"
#include "kinshape/support/text.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class FlawedRig : public ::testing::Test {
 protected:
  FlawedRig() { rig_.Perturb(4); }

  fit::FittedScenario Fit(const std::vector<std::string>& logs,
                          const std::vector<std::string>& settings = {}) const {
    return FitText(box_,
                   fmt::format("{{system: {{plugin: scene}}, scene: '{}'}}",
                               file_.string()),
                   logs, settings);
  }
  std::string WarningsFor(const std::vector<std::string>& logs) const {
    return Join(Fit(logs).fit.warnings);
  }
  MadeRig& rig() { return rig_; }
  const Sandbox& box() const { return box_; }

 private:
  Sandbox box_;
  std::filesystem::path file_ = SourceFolder() / "scenes/furuta/furuta.xml";
  MadeRig rig_{file_, {0, std::numbers::pi}, 0.08, 7};
};

TEST_F(FlawedRig, GivesItsSpringAndItsDeadZone) {
  EXPECT_THAT(WarningsFor({rig().Log()}), Not(HasSubstr("spring")));
  rig().model->jnt_stiffness[0] = 0.03;
  rig().model->qpos_spring[0] = -0.3;
  rig().dead_zone = 0.008;
  const fit::FittedScenario fitted = Fit({rig().Log()});
  const ModelPointer written = StockModel(fitted.model_file);
  EXPECT_LT(rig().ErrorOf(written.get()), 0.03);
  EXPECT_NEAR(written->qpos_spring[0], -0.3, 0.01);
  EXPECT_EQ(written->jnt_stiffness[1], 0);
  EXPECT_NEAR((*fitted.experiment.scenario.rig.dead_zone)[0], 0.008, 4e-4);
  EXPECT_THAT(Join(fitted.fit.warnings), HasSubstr("'arm' has a spring"));

  Workbench workbench(ShippedPlugins());
  const Sweep sweep(Document::Load(box().Path("out/out.yaml")), workbench);
  const Experiment first = workbench.Prepare(sweep.Scenario(0));
  EXPECT_LT(rig().ErrorOf(first.plant.scene->model()), 0.05);
  EXPECT_LT(first.scenario.effects.gain[0], 0.9);
  EXPECT_GT(first.scenario.effects.pushes.at(0).force[1], 0);
}

TEST_F(FlawedRig, GivesEachLogItsOwnZero) {
  rig().offset[1] = 0.026;
  const std::string first = rig().Log();
  rig().force *= 0.8;
  EXPECT_THAT(WarningsFor({first, rig().Log()}),
              ::testing::AllOf(HasSubstr("and subtract 0.02"),
                               Not(HasSubstr("differs"))));
  rig().offset[1] = -0.026;
  const fit::FittedScenario fitted = Fit({first, rig().Log()});
  EXPECT_LT(rig().ErrorOf(StockModel(fitted.model_file).get()), 0.03);
  EXPECT_NEAR(EstimateNamed(fitted, "pendulum.offset.log1").value -
                  EstimateNamed(fitted, "pendulum.offset.log2").value,
              0.052, 0.001);
  EXPECT_THAT(Join(fitted.fit.warnings),
              ::testing::AllOf(HasSubstr("'pendulum' differs"),
                               Not(HasSubstr("subtract"))));
}

TEST_F(FlawedRig, NamesAFactorOfTwoAndInputsThatAreLoggedLate) {
  rig().delay = 0;
  rig().logs_late = true;
  EXPECT_THAT(WarningsFor({rig().Log()}),
              HasSubstr("the best delay is negative, -0.004"));
  rig().gain[0] = 2;
  EXPECT_THAT([&] { Fit({rig().Log()}); },
              ::testing::ThrowsMessage<InputError>(HasSubstr(
                  "'q_arm' fits the model only if it is divided by 2")));
}

TEST_F(FlawedRig, SaysWhenItHardlyMoves) {
  EXPECT_THAT(WarningsFor({rig().Log()}), Not(HasSubstr("little motion")));
  rig().force /= 100;
  EXPECT_THAT(WarningsFor({rig().Log()}), HasSubstr("little motion"));
}

// The spring is left out of the model, so the fit is rough.
TEST_F(FlawedRig, IsFittedWithWideIntervalsAndAGentleDesignIfTheModelIsRough) {
  rig().model->jnt_stiffness[0] = 0.1;
  const fit::FittedScenario first = Fit({rig().Log()}, {"fit.hold=stiffness"});
  ASSERT_GT(first.fit.after.Unexplained(), fit::kRoughShare);
  const Scenario& scenario = first.experiment.scenario;
  EXPECT_GT(scenario.assume.delay, scenario.effects.delay + 0.005);
  rig().frequency *= 0.9;
  const fit::FittedScenario second = Fit({rig().Log()}, {"fit.hold=stiffness"});
  for (const fit::Estimate& estimate : first.fit.estimates) {
    const double value = EstimateNamed(second, estimate.name).value;
    EXPECT_TRUE(estimate.interval.lower <= value &&
                value <= estimate.interval.upper)
        << estimate.name;
  }
}

// Fits `scenario` to the log of its own simulated excitation, and returns the
// parameters.
nlohmann::json FitItsExcitation(const std::string& scenario,
                                const std::string& on_the_rig,
                                const std::string& in_the_fit = "") {
  const Sandbox box;
  box.Write("rig.yaml",
            "{system: {plugin: scene}, controller: {law: lqr}, simulation: "
            "{control_period: 0.004}, " +
                scenario + "}");
  const Outcome outcome = AmongInputs(
      box, fmt::format(
               "kinshape export rig.yaml --excitation --out shake {} >&2 && "
               "kinshape fit rig.yaml shake/excitation.csv --out fitted.yaml "
               "--json {}",
               on_the_rig, in_the_fit));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return nlohmann::json::parse(outcome.out)["parameters"];
}

TEST(Excitation, ShakesAServoAndAStepperEnoughToFitTheirPendulum) {
  for (const std::string file :
       {"servo_position.xml", "stepper_velocity.xml"}) {
    // An older MuJoCo has no kv for a position servo.
    if (!kMujocoIsCurrent && file.starts_with("servo")) continue;
    const nlohmann::json fitted = FitItsExcitation(
        "scene: " + file, "--set plant.joints.rod.damping=5e-5");
    EXPECT_NEAR(fitted["rod.damping"]["value"], 5e-5, 1e-5) << file;
  }
}

// A lag that the fit is not told of passes for a delay of about its length.
TEST(Excitation, OfALaggingMotorShowsNoDelayIfTheLagIsStated) {
  const std::string scenario =
      fmt::format("scene: '{}', actuators: {{lag: 0.02}}",
                  (SourceFolder() / "scenes/furuta/furuta.xml").string());
  EXPECT_NEAR(FitItsExcitation(scenario, "")["delay"]["value"], 0, 2e-4);
  EXPECT_NEAR(
      FitItsExcitation(scenario, "", "--set actuators.lag=0")["delay"]["value"],
      0.02, 0.003);
}

TEST(Excitation, GoesOnThoughAGearedArmSticks) {
  const Sandbox box;
  const Outcome outcome =
      AmongInputs(box,
                  "kinshape export geared.yaml --excitation --out shake --set "
                  "plant.joints.drive.friction=0.03 "
                  "--set actuators.dead_zone=0.7 >&2 && kinshape fit "
                  "geared.yaml shake/excitation.csv --out "
                  "fitted.yaml --json --set controller.swing_up=false --set "
                  "controller.law=lqr --set initial=null");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, Not(HasSubstr("little motion")));
  EXPECT_NEAR(nlohmann::json::parse(
                  outcome.out)["parameters"]["drive.dead_zone"]["value"],
              0.7, 0.05);
}

}  // namespace
}  // namespace kinshape::testing
