// What follows from the one table of keys.
#include <algorithm>
#include <map>

#include <gmock/gmock.h>

#include "kinshape/scenario/keys.h"
#include "kinshape/support/files.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

bool IsSection(const Key& key) {
  return std::ranges::any_of(Keys(), [&](const Key& other) {
    return other.path.starts_with(key.path + ".");
  });
}

// All that a design consists of, and an input that depends on its controller.
std::string Designed(Workbench& workbench, const Document& document) {
  const Experiment experiment = workbench.Prepare(document);
  experiment.RequireValid();
  std::string text = WriteScenario(experiment.scenario).Yaml();
  for (const Finding& finding : experiment.findings) text += finding.message;
  Simulation simulation(experiment);
  for (int step = 0; step < 20; ++step) simulation.Step();
  return text + Node::Number(simulation.sample().u[0]).text;
}

// A new key fails here until it is given a value to try.
TEST(Keys, NeverLeaveAWorkbenchWithAStaleDesign) {
  const std::map<std::string, std::string> changes{
      {"solver.plugin", "pfaffian"},
      {"solver.a", "1.1"},
      {"solver.b", "-5.1"},
      {"solver.schur", "21"},
      {"solver.md", ""},
      {"solver.md_inverse", ""},
      {"solver.mc", ""},
      {"solver.vd", ""},
      {"controller.discrete", "true"},
      {"solver.parameters", ""},
      {"controller.swing_up", ""},
      {"solver.tabulate", "false"},
      {"solver.rounding", "1e-4"},
      {"controller.fallback_from", ""},
      {"simulation.settling_band", "0.1"},
      {"actuators.gain", "0.9"},
      {"actuators.dead_zone", "0.5"},
      {"controller.dead_zone", "0.5"},
      {"controller.watchdog", "true"},
      {"controller.zeroing", "true"},
      {"sensors.position_offset", "0.01"},
      {"sensors.position_gain", "1.01"},
      {"controller.law", "lqr"},
      {"controller.target", "[0.1, -0.1]"},
      {"controller.kp", "700"},
      {"controller.kv", "12"},
      {"controller.correction", "[[0.1, 0, 0, 0]]"},
      {"controller.weights.state", "[2, 1, 1, 1]"},
      {"controller.weights.input", "0.1"},
      {"controller.schedule", "[{time: 0.01, target: [0.1, -0.1]}]"},
      {"controller.path", "{shoulder: 0.1 * sin(t)}"},
      {"controller.parameters", ""},
      {"controller.assume.delay", "0.004"},
      {"controller.assume.lag", "0.01"},
      {"controller.assume.dead_zone", "0.5"},
      {"controller.assume.position_noise", "1e-4"},
      {"controller.assume.velocity_noise", "1e-3"},
      {"controller.assume.position_resolution", "1e-4"},
      {"controller.assume.velocity_resolution", "1e-3"},
      {"controller.assume.viscous_friction", "[0.2, 0]"},
      {"controller.assume.coulomb_friction", "[0.05, 0]"},
      {"controller.assume.friction_velocity", "0.1"},
      {"controller.integral", "3"},
      {"controller.friction.viscous", "0.1"},
      {"controller.friction.coulomb", "0.1"},
      {"controller.friction.velocity", "0.1"},
      {"controller.friction.share", "0.5"},
      {"initial.q", "[0.5, -0.1]"},
      {"initial.v", "[0.3, 0]"},
      {"simulation.duration", "1"},
      {"simulation.timestep", "0.002"},
      {"simulation.log_period", "0.1"},
      {"simulation.plant", "model"},
      {"simulation.control_period", "0.004"},
      {"simulation.integrator", "adaptive"},
      {"simulation.tolerance", "1e-6"},
      {"simulation.joint_limits", "false"},
      {"simulation.contacts", "false"},
      {"plant.parameters", "{m2: 1.3}"},
      {"plant.viscous_friction", "[0.2, 0]"},
      {"plant.coulomb_friction", "[0.05, 0]"},
      {"plant.friction_velocity", "0.1"},
      {"actuators.limit", "90"},
      {"actuators.lag", "0.01"},
      {"actuators.delay", "0.004"},
      {"sensors.position_noise", "1e-4"},
      {"sensors.velocity_noise", "1e-3"},
      {"sensors.position_resolution", "1e-4"},
      {"sensors.velocity_resolution", "1e-3"},
      {"sensors.seed", "1"},
      {"sensors.velocity", "estimated"},
      {"sensors.bandwidth", "90"},
      {"sensors.wrap", "0"},
      {"pushes", "[{time: 0, duration: 1, force: [1, 0]}]"},
      {"region", "{q: 1, v: 1}"},
      {"expect", "{final_error: 1}"},
      {"sweep", "{samples: 2}"},
      {"fit", "{hold: m1}"},
      {"tune", "{seed: 2}"}};
  // These need a model file with a drive, and constants.
  const std::map<std::string, std::string> on_stepper{
      {"simulation.jitter", "0.001"},
      {"plant.scene", "cartpole.xml"},
      {"drawing", "{scene: cartpole.xml, joints: {pole: 2 * q2}}"},
      {"plant.constants", "{steps: 41000}"},
      {"plant.bodies", "{pole: {mass: 0.07}}"},
      {"plant.joints", "{cart: {friction: 0.1}}"},
      {"plant.actuators", "{rate: {gear: 1.1}}"},
      {"plant.drives", "{rate: {kv: 90}}"}};
  const Document stepper = MakeDocument(
      "cartpole/stepper_swing_up.yaml",
      {"controller.swing_up=false", "expect={}", "initial.q=[0, 0.1]"});
  const std::map<std::string, std::string> on_balancer{
      {"controller.standby", "false"},
      {"sensors.imu.height", "0.1"},
      {"sensors.imu.gyro_bias", "0.1"},
      {"sensors.imu.gyro_noise", "0.01"},
      {"sensors.imu.accelerometer_noise", "0.1"}};
  const Document balancer =
      MakeDocument("two_wheeler/automatic.yaml",
                   {"controller={law: lqr, weights: {state: [1, 1, 1, 1, 1, "
                    "1], input: [1e3, 1e3]}}",
                    "sensors.imu={height: 0}", "initial.q=[0, 0, 0.2]"});
  for (const auto& [base, settings] :
       {std::pair{stepper, on_stepper}, {balancer, on_balancer}}) {
    Workbench warm(ShippedPlugins());
    warm.Prepare(base);
    for (const auto& [key, value] : settings) {
      Document document = base;
      document.Set(key,
                   Document::Parse("value: " + value, "").root().children[0]);
      Workbench cold(ShippedPlugins());
      EXPECT_EQ(Designed(warm, document), Designed(cold, document)) << key;
    }
  }
  for (const std::vector<std::string>& base :
       {std::vector<std::string>{},
        {"controller.integral=true", "controller.friction=true"}}) {
    Workbench used(ShippedPlugins());
    used.Prepare(MakeDocument("pendubot/paper.yaml", base));
    for (const Key& key : Keys()) {
      if (key.step == Step::kMachine || IsSection(key) ||
          key.path.starts_with("drawing.") || on_stepper.contains(key.path) ||
          on_balancer.contains(key.path))
        continue;
      // A key that does not suit this scenario must count for every design.
      if (changes.at(key.path).empty()) {
        EXPECT_EQ(key.step, Step::kDesign);
        continue;
      }
      Document document = MakeDocument("pendubot/paper.yaml", base);
      document.Override(key.path + "=" + changes.at(key.path));
      Workbench warm = used;
      Workbench cold(ShippedPlugins());
      EXPECT_EQ(Designed(warm, document), Designed(cold, document)) << key.path;
      // A flaw is read by a design only as the default of an assumption.
      const bool is_assumed =
          FindKey("controller.assume." +
                  key.path.substr(key.path.rfind('.') + 1)) != nullptr;
      EXPECT_TRUE(key.step != Step::kRun || is_assumed ||
                  warm.designs_made() == 1)
          << key.path;
    }
  }
}

TEST(Keys, OfTheRequestStayAsTheyWereAsked) {
  const Experiment experiment =
      Prepare("{system: {plugin: pendubot}, controller: {integral: true}}");
  EXPECT_TRUE(experiment.scenario.numbers.complete() &&
              experiment.scenario.rig.time_constant);
  EXPECT_EQ(WriteScenario(experiment.request).Yaml(),
            WriteScenario(ReadScenario(experiment.document, ShippedPlugins(),
                                       experiment.info()))
                .Yaml());
}

TEST(Keys, AreAllInTheManual) {
  std::string manual;
  for (const char* page : {"scenario.md", "rig.md", "motors.md", "formulas.md"})
    manual += ReadText(SourceFolder() / "docs" / page, 1 << 20);
  for (const Key& key : Keys()) {
    const std::string name = key.path.substr(key.path.rfind('.') + 1);
    EXPECT_TRUE(IsSection(key) ||
                manual.find(name + "`") != std::string::npos ||
                manual.find(name + ":") != std::string::npos)
        << key.path;
  }
}

}  // namespace
}  // namespace kinshape::testing
