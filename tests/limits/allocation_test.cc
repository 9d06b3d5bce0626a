#include <array>
#include <cstddef>

#include <gtest/gtest.h>

#include "kinshape/model/mechanics.h"
#include "testing/experiments.h"

namespace {
thread_local long allocations = 0;
}

// Both operator new and Eigen end up here.
extern "C" void* __libc_malloc(std::size_t size);
extern "C" void* malloc(std::size_t size) noexcept {
  ++allocations;
  return __libc_malloc(size);
}

namespace kinshape::testing {
namespace {

TEST(ControlLaw, AllocatesNothing) {
  for (const char* scenario :
       {"pendubot/paper.yaml", "vtol/paper.yaml", "spidercrane/paper.yaml",
        "acrobot/automatic.yaml", "published/ball_beam.yaml",
        "errata/pendubot_corrected.yaml", "{system: {plugin: vtol}}",
        "{system: {plugin: scene}, scene: ../inputs/damped.xml}",
        "{system: {plugin: scene}, scene: sprung_acrobot.xml}",
        "{system: {plugin: scene}, scene: three_links.xml}",
        "{system: {plugin: scene}, scene: four_links.xml}",
        "gantry/automatic.yaml", "puck/given.yaml",
        "{system: {plugin: spidercrane}, solver: {plugin: potential}}"}) {
    for (const char* setting : {"solver.tabulate=true", "solver.tabulate=false",
                                "controller.law=lqr"}) {
      const long before_design = allocations;
      const Experiment experiment = PreparePlain(scenario, {setting});
      const auto controller = experiment.laws[0]->MakeController();
      const std::vector<Vector> states =
          SampleConfigurations(experiment.scenario.target, 40, 2);
      ASSERT_GT(allocations, before_design) << "the counter is not in use";

      const long before = allocations;
      Control control;
      int inside =
          controller->Evaluate(experiment.scenario.target, states[0], control)
              ? 1
              : 0;
      for (const Vector& q : states)
        inside += controller->Evaluate(q, q, control) ? 1 : 0;
      EXPECT_EQ(allocations, before) << scenario << " " << setting;
      EXPECT_GT(inside, 1);
    }
  }
}

TEST(Stepper, AllocatesNothingBeforeOrAfterItsWatchdogTrips) {
  const auto controller =
      Prepare("cartpole/stepper_swing_up.yaml").laws[0]->MakeController();
  const Vector q = Eigen::Vector2d(0, 3);
  Control control;
  const long before = allocations;
  for (int step = 0; step < 2000; ++step)
    ASSERT_TRUE(controller->Evaluate(q, q, control));
  EXPECT_EQ(allocations, before);
  EXPECT_NE(controller->fault(), "");
}

TEST(References, AllocateNothing) {
  for (const char* scenario :
       {"vtol/fast.yaml", "vtol/figure_eight.yaml", "spidercrane/move.yaml"}) {
    const Experiment experiment = Prepare(scenario);
    const auto controller = experiment.laws[0]->MakeController();
    const Vector& q = experiment.scenario.target;
    const long before = allocations;
    Control control;
    for (int step = 0; step < 2000; ++step) {
      if (step == 1500) {
        ASSERT_TRUE(
            controller->SetTarget(q + 0.1 * Vector::Unit(3, 0)).empty());
      }
      ASSERT_TRUE(controller->Evaluate(q, 0 * q, control));
    }
    EXPECT_EQ(allocations, before) << scenario;
  }
}

TEST(Replanning, AllocatesNothing) {
  for (const char* scenario : {"pendubot/dfki_rig.yaml", "vtol/paper.yaml"}) {
    const Experiment experiment = Prepare(
        scenario, {"controller.swing_up.replan=true", "actuators.delay=0.004"});
    const auto controller = experiment.laws[0]->MakeController();
    const std::vector<Vector> poses =
        SampleConfigurations(experiment.scenario.target, 8, 4);
    const long before = allocations;
    int replanned = 0;
    Control control;
    for (const Vector& q : poses) {
      controller->Reset();
      for (int step = 0; step < 100; ++step)
        replanned += controller->Evaluate(q, q, control) &&
                             controller->mode() == Mode::kSwinging
                         ? 1
                         : 0;
    }
    EXPECT_EQ(allocations, before) << scenario;
    EXPECT_GT(replanned, 400) << scenario;
  }
}

TEST(SwingUp, AllocatesNothingInAnyMode) {
  for (const char* scenario : {"pendubot/dfki_rig.yaml", "vtol/paper.yaml"}) {
    const Experiment experiment = Prepare(
        scenario, {"controller.swing_up=true", "controller.integral=true"});
    const auto controller = experiment.laws[0]->MakeController();
    const Vector& target = experiment.scenario.target;
    const Vector rest = Vector::Zero(target.size());
    const std::vector<Plan>& plans = experiment.scenario.swing_up->plans;
    std::vector<Vector> poses = SampleConfigurations(target, 40, 4);
    poses.push_back(plans.empty() ? target : plans[0].motion.start());
    poses.push_back(target);

    const long before = allocations;
    std::array<int, 3> steps_in{};
    Control control;
    for (const Vector& q : poses) {
      for (int step = 0; step < 1000; ++step) {
        if (controller->Evaluate(q, rest, control) &&
            controller->Peek(0.001, q, rest, control))
          ++steps_in[static_cast<int>(
              controller->mode().value_or(Mode::kHolding))];
      }
    }
    EXPECT_EQ(allocations, before) << scenario;
    EXPECT_GT(steps_in[0], 0);
    EXPECT_EQ(steps_in[1] > 0, !plans.empty());
    EXPECT_GT(steps_in[2], 0);
  }
}

}  // namespace
}  // namespace kinshape::testing
