// The watchdog on each kind of drive, with each wiring mistake and with none.
#include <cmath>
#include <numbers>
#include <tuple>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/model/turns.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

// A cart with a pole, or a gantry with two motors, that hangs or is balanced.
Experiment WatchedMachine(const std::string& drive, int motors, bool balanced) {
  const std::string pole = balanced == (motors == 1) ? "0" : "pi";
  return PreparePlain(
      "{system: {plugin: scene}, controller: {watchdog: true},"
      "simulation: {duration: 4, plant: model, timestep: 0.002}}",
      motors == 1
          ? std::vector<std::string>{"scene=../inputs/cart.xml",
                                     "actuators.drives.cart=" + drive,
                                     "controller.target=[0, " + pole + "]"}
          : std::vector<std::string>{
                "scene=../inputs/gantry.xml",
                "actuators.drives.bridge=" + drive,
                "actuators.drives.trolley=" + drive, "controller.law=lqr",
                "controller.target=[0, 0, " + pole + ", 0]"});
}

struct Miswiring {
  Effects effects;
  std::string name;  // How the watchdog's message names it.
};

// The driven joints come first. A dead encoder on one of them is left out,
// since a steady drift moves nothing that the other sensors could see.
std::vector<Miswiring> Miswirings(const Experiment& experiment) {
  const SystemInfo& info = experiment.info();
  Effects sound = experiment.scenario.effects;
  sound.position_gain = Vector::Ones(info.joints());
  sound.position_offset = Vector::Zero(info.joints());
  std::vector<Miswiring> mistakes;
  const auto add = [&](const std::string& name) -> Effects& {
    return mistakes.emplace_back(Miswiring{sound, name}).effects;
  };
  if (info.input_count() > 1) add("' seems to be reversed").gain *= -1;
  for (int i = 0; i < info.input_count(); ++i) {
    const std::string motor = "the motor '" + info.inputs[i].name;
    add(motor + "' seems to be reversed").gain[i] = -1;
    add(motor + "' seems to have no effect").gain[i] = 0;
  }
  for (int i = 0; i < info.joints(); ++i) {
    const std::string joint = " of '" + info.coordinates[i].name + "'";
    add("the encoder" + joint).position_gain[i] = -1;
    if (i < info.input_count()) continue;
    add("the zero" + joint).position_offset[i] = std::numbers::pi;
    Effects& dead = add("the reading" + joint);
    dead.position_gain[i] = 0;
    dead.position_offset[i] = experiment.scenario.target[i];
  }
  return mistakes;
}

// The largest error after 2 s, in metres and radians.
double LateError(const Recording& run, int motors) {
  double largest = 0;
  for (const Sample& sample : run.log) {
    Vector error = sample.q - sample.target;
    for (int i = motors; i < error.size(); ++i)
      error[i] = std::remainder(error[i], kFullTurn);
    if (sample.time > 2)
      largest = std::max(largest, error.lpNorm<Eigen::Infinity>());
  }
  return largest;
}

void ExpectStopsEachMistake(Experiment experiment, int motors) {
  int named = 0;
  for (const Miswiring& mistake : Miswirings(experiment)) {
    SCOPED_TRACE(mistake.name);
    experiment.scenario.effects = mistake.effects;
    const Recording run = Record(experiment);
    // A run that goes on for longer than 2 s must not have run away by its end.
    EXPECT_LT(LateError(run, motors), 0.5) << run.summary.end_time;
    if (mistake.effects.gain.minCoeff() < 0) {
      // A reversed position servo only swings about its origin.
      EXPECT_NE(run.summary.status, Status::kCompleted);
      EXPECT_TRUE(run.summary.end_time <= 2 ||
                  HasPositionServo(experiment.info(), 0))
          << run.summary.end_time;
    }
    if (run.summary.status != Status::kStopped ||
        run.summary.reason.find("no single mistake") != std::string::npos)
      continue;
    EXPECT_THAT(run.summary.reason, HasSubstr(mistake.name));
    ++named;
  }
  EXPECT_GT(named, 0);
}

void ExpectBearsPushes(Experiment experiment, int motors, Random& random) {
  Effects& effects = experiment.scenario.effects;
  // A position servo that is 20 % off would jump at any other start.
  experiment.scenario.initial_q = experiment.scenario.target;
  for (const double gain : {0.8, 1.2}) {
    for (const int joint : {0, motors}) {
      // These lean the pole by about 0.1 rad.
      const double size = (joint == 0 ? 3 : 0.12) * (motors == 1  ? 1
                                                     : joint == 0 ? 5
                                                                  : 10);
      effects.gain.setConstant(gain);
      effects.pushes = {
          {random.Uniform(1, 2), 1,
           random.Uniform(0.5, 1) * size * Vector::Unit(2 * motors, joint)}};
      const Summary summary = Record(experiment).summary;
      EXPECT_EQ(summary.status, Status::kCompleted) << gain << summary.reason;
    }
  }
}

TEST(Watchdog, StopsEveryRunawayOnEachKindOfDriveAndNoSoundMachine) {
  const std::string dc =
      "type: dc, resistance: 1, torque_constant: 5, back_emf: 2, max_voltage: "
      "12";
  Random random(40);
  for (const std::string& drive : std::vector<std::string>{
           "type: force", dc, dc + ", max_current: 4",
           "type: velocity, max_speed: 2",
           "type: velocity, steps: 40000, max_speed: 1.5",
           "type: acceleration, max_speed: 2, max_acceleration: 20",
           "type: position"}) {
    for (const int motors : {1, 2}) {
      for (const bool balanced : {false, true}) {
        SCOPED_TRACE(fmt::format("{}; {} motors; balanced: {}", drive, motors,
                                 balanced));
        Experiment experiment =
            WatchedMachine("{" + drive + "}", motors, balanced);
        Vector& start = experiment.scenario.initial_q;
        for (int i = 0; i < start.size(); ++i)
          start[i] = experiment.scenario.target[i] +
                     random.Uniform(0.5, 1) * (i < motors ? 0.2 : 0.04);
        ExpectStopsEachMistake(experiment, motors);
        ExpectBearsPushes(experiment, motors, random);
      }
    }
  }
}

TEST(Watchdog, StopsAReversedMotorOnEachShippedKindOfMachine) {
  for (const auto& [scenario, setting] :
       std::vector<std::pair<const char*, const char*>>{
           {"cartpole/stepper_swing_up.yaml", "initial.q=[0, 0.03]"},
           {"gantry/automatic.yaml", "expect={}"},
           {"cube/automatic.yaml", "expect={}"},
           {"quadrotor/automatic.yaml", "expect={}"},
           {"two_wheeler/automatic.yaml", "solver.plugin=wide"}}) {
    const Summary summary =
        Record(PreparePlain(scenario, {setting, "actuators.gain=-1",
                                       "controller.watchdog=true"}))
            .summary;
    EXPECT_EQ(summary.status, Status::kStopped) << scenario;
    EXPECT_LT(summary.end_time, 2) << scenario;
  }
}

// Its roll never changes, but that is the motor's doing.
TEST(Watchdog, BlamesNoSensorForADeadMotor) {
  EXPECT_THAT(Record(Prepare("vtol/paper.yaml", {"actuators.gain=[1, 0]",
                                                 "controller.watchdog=true"}))
                  .summary.reason,
              HasSubstr("the motor 'moment' seems to have no effect"));
}

// The readings are those of a crane whose cart stays off its target.
TEST(Watchdog, IsNeitherTrippedNorBlindedByAWildReading) {
  const auto controller =
      WatchedMachine("{type: force}", 1, false).laws[0]->MakeController();
  Control control;
  const auto hold = [&](double cart, int steps) {
    for (int step = 0; step < steps; ++step)
      std::ignore = controller->Evaluate(
          Eigen::Vector2d(cart, std::numbers::pi), Vector::Zero(2), control);
  };
  hold(0, 100);
  hold(1e5, 1);
  hold(0, 100);
  EXPECT_EQ(controller->fault(), "");
  hold(10, 1000);
  EXPECT_THAT(controller->fault(), HasSubstr("no effect"));
}

TEST(Watchdog, BearsFlawsThatItIsNotToldOf) {
  for (const char* drive :
       {"{type: force}", "{type: velocity, max_speed: 2}"}) {
    const Experiment sound = WatchedMachine(drive, 1, true);
    const auto expect_bears = [&](const char* flaw, const auto& change) {
      Experiment experiment = sound;
      experiment.scenario.initial_q << 0.2, 0.05;
      experiment.scenario.simulation.duration = 8;
      change(experiment.scenario.effects);
      const Summary summary = Record(experiment).summary;
      EXPECT_EQ(summary.status, Status::kCompleted)
          << drive << flaw << summary.reason;
    };
    expect_bears("a cart that sticks", [](Effects& effects) {
      effects.coulomb_friction[0] = 1.5;
      effects.friction_velocity = 0.002;
    });
    expect_bears("coarse encoders", [](Effects& effects) {
      effects.position_resolution << 0.001, kFullTurn / 600;
    });
    expect_bears("a wind", [](Effects& effects) {
      effects.pushes = {{1, 9, Eigen::Vector2d(1, 0.1)}};
    });
    expect_bears("a push that swells and fades", [](Effects& effects) {
      for (int i = 0; i < 50; ++i)
        effects.pushes.push_back(
            {2 + 0.02 * i, 0.02,
             Eigen::Vector2d(8 * std::sin(std::numbers::pi * i / 50), 0)});
    });
    expect_bears("a row of taps", [](Effects& effects) {
      for (int i = 0; i < 8; ++i)
        effects.pushes.push_back(
            {1 + 0.7 * i, 0.1, Eigen::Vector2d(0, i % 2 == 0 ? 0.3 : -0.3)});
    });
  }
}

}  // namespace
}  // namespace kinshape::testing
