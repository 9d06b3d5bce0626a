// A design knows the model and the assumptions, and nothing of the true plant.
#include <map>
#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/planning/replan/problem.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/scenario/keys.h"
#include "kinshape/study/sweep.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

// Every number of the law, of the run-time controller and of the replanner's
// problem. A new workbench is used, so that no cache can make them agree.
std::string ControllerOf(const Document& document) {
  const Experiment experiment = Workbench(ShippedPlugins()).Prepare(document);
  experiment.RequireValid();
  const Document filled = WriteScenario(experiment.scenario);
  std::ostringstream text;
  text.precision(17);
  text << filled.Find("solver")->Inline()
       << filled.Find("controller")->Inline();
  const RuntimeLaw& law = *experiment.clocked_law;
#define PRINT_ONE(type, name) text << "\n" #name " " << +part.name;
#define PRINT_MANY(type, name, size) \
  text << fmt::format("\n" #name " {}", fmt::join(part.name, " "));
#define PRINT_STAGE(type, name, list, words)  \
  {                                           \
    const auto& part = law.parameters().name; \
    list(PRINT_ONE, PRINT_MANY)               \
  }
  PRINT_STAGE(Machine, machine, MACHINE_PARAMETERS, "")
  STAGES(PRINT_STAGE)
  if (const ReplanProblem* problem = law.replan_problem())
    text << "\nreplanner " << problem->effects.delay << problem->effects.viscous
         << problem->effects.coulomb << problem->damping << problem->step << ' '
         << problem->parts << problem->cost_to_go << problem->task.model.a;
  return text.str();
}

// Each has open gains and stages that are designed from flaws.
Document Replanning() {
  return MakeDocument(
      "pendubot/dfki_rig.yaml",
      {"controller={swing_up: {replan: true}, friction: true, integral: true, "
       "watchdog: true, dead_zone: true}",
       "plant={viscous_friction: 0.001, coulomb_friction: [0.02, 0]}",
       "actuators={limit: 6, delay: 0.002, dead_zone: 0.01}"});
}

Document Moving() {
  return MakeDocument(
      "cartpole/stepper_swing_up.yaml",
      {"controller={friction: true, watchdog: true, schedule: [{time: 1, "
       "target: [0.1, 0], duration: 2}]}",
       "initial.q=[0, 0.05]", "expect={}", "actuators.lag=0.002"});
}

bool IsAssumable(const std::string& path) {
  return !path.starts_with("controller") &&
         FindKey("controller.assume." + path.substr(path.find('.') + 1)) !=
             nullptr;
}

// A new key under `plant` fails here until it is given a value to try.
TEST(ADesign, IsBlindToEachErrorOfThePlantAndItsWiring) {
  const std::map<std::string, std::string> errors{
      {"plant.parameters", "{{mass_scale: {0}}}"},
      {"plant.scene", "cartpole.xml"},
      {"plant.constants", "{{steps: 40000 * {0}}}"},
      {"plant.bodies", "{{pole: {{mass: 0.07 * {0}}}}}"},
      {"plant.joints", "{{cart: {{friction: {0}}}}}"},
      {"plant.actuators", "{{rate: {{gear: {0}}}}}"},
      {"plant.drives", "{{rate: {{kv: 90 * {0}}}}}"},
      {"actuators.gain", "-{0}"},
      {"sensors.position_gain", "{0}"},
      {"sensors.position_offset", "{0}"},
      {"simulation.jitter", "0.001"}};
  for (const Key& key : Keys()) {
    EXPECT_TRUE(!key.path.starts_with("plant.") || IsAssumable(key.path) ||
                errors.contains(key.path))
        << key.path;
  }
  const std::string blind = ControllerOf(Moving());
  Random random(39);
  for (const auto& [key, value] : errors) {
    Document document = Moving();
    document.Override(key + "=" +
                      fmt::format(fmt::runtime(value), random.Uniform(1.5, 4)));
    EXPECT_EQ(ControllerOf(document), blind) << key;
  }
}

// Varying the model too has each run designed anew.
TEST(ASweep, KeepsItsAssumptionsWhileItVariesEachFlaw) {
  std::string flaws = "actuators.gain: {uniform: [0.5, 2]}";
  for (const Key& key : Keys()) {
    if (!IsAssumable(key.path)) continue;
    flaws += ", " + key.path +
             (key.path == "actuators.delay" ? ": {draws: [0.004, 0.01]}"
                                            : ": {uniform: [0.003, 0.03]}");
  }
  for (const auto& [base, model] :
       {std::pair(Replanning(), "gravity: {values: [9.81]}"),
        {Moving(), "mass_scale: {values: [1]}"}}) {
    const std::string blind = ControllerOf(base);
    for (const std::string& more :
         {std::string(), ", system.parameters." + std::string(model)}) {
      Document document = base;
      document.Override(fmt::format(
          "sweep={{seed: 5, samples: 2, vary: {{{}{}}}}}", flaws, more));
      Workbench workbench(ShippedPlugins());
      const Sweep sweep(document, workbench);
      EXPECT_EQ(sweep.redesigns(), !more.empty());
      for (std::int64_t run = 0; run < sweep.size(); ++run)
        EXPECT_EQ(ControllerOf(sweep.Scenario(run)), blind) << more << run;
    }
  }
}

TEST(Assumptions, DefaultToTheStatedFlawsAndReachTheStages) {
  const Experiment stated =
      Prepare("acrobot/dfki_contest.yaml",
              {"controller.weights={}", "plant.viscous_friction=[0, 0.02]",
               "actuators.delay=0.004"});
  const ReplanProblem& told = *stated.clocked_law->replan_problem();
  EXPECT_EQ(told.effects.viscous[1], 0.02);
  EXPECT_NEAR(told.effects.delay, 0.004, 1e-15);

  Document document = Moving();
  document.Override(
      "sweep={vary: {controller.assume.delay: {values: [0, 0.002]}}}");
  Workbench workbench(ShippedPlugins());
  const Sweep sweep(document, workbench);
  for (const int run : {0, 1}) {
    const Experiment row = workbench.Prepare(sweep.Scenario(run));
    row.RequireValid();
    EXPECT_EQ(row.scenario.effects.delay, 0);
    EXPECT_NEAR(row.clocked_law->parameters().watchdog.lateness,
                0.002 + 0.002 * run, 1e-15);
    EXPECT_NEAR(row.clocked_law->parameters().schedule.lead,
                0.002 + 0.002 * run, 1e-15);
  }
}

TEST(Assumptions, ArePrintedAndFilledIn) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(R"(set -e
      kinshape design cartpole/cartpole.xml --out cart.yaml --set actuators.delay=0.01 --set controller.assume.lag=0.004
      kinshape check cart.yaml --set actuators.delay=0.02
      kinshape run cart.yaml --set simulation.duration=1 --out run
      kinshape check run --set actuators.delay=0.03)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out,
              ::testing::ContainsRegex(
                  "assumes delay 0.01, lag 0.004.*assumes delay 0.02, lag "
                  "0.004.*assumes delay 0.01, lag 0.004"));
  EXPECT_EQ(nlohmann::json::parse(
                sandbox.Read("run/summary.json"))["assume"]["delay"],
            0.01);
}

// Gains that were chosen on the heavy cart would settle it.
TEST(ARun, OnAWrongPlantFailsAsItsRowOfASweepDoes) {
  const Sandbox sandbox;
  const Outcome outcome = AmongInputs(sandbox, R"(set -e
      kinshape sweep derived.yaml --set 'sweep={vary: {plant.constants.M: {values: [1.2]}}}' --out sweep
      kinshape run sweep --row 0 --out row
      kinshape run derived.yaml --set plant.constants.M=1.2 --out alone
      cmp row/log.csv alone/log.csv)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_TRUE(
      nlohmann::json::parse(sandbox.Read("alone/summary.json"))["settling_time"]
          .is_null());
}

}  // namespace
}  // namespace kinshape::testing
