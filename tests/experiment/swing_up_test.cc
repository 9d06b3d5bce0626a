// One swing-up from end to end, small enough for the sanitizers. The others are
// in tests/swing_up.
#include <cmath>

#include <gtest/gtest.h>

#include "testing/swing_ups.h"

namespace kinshape::testing {
namespace {

// DFKI's pendubot in closed form, by small semi-implicit steps.
void AdvanceDfkiPendubot(double torque, double period, Vector& q, Vector& v) {
  constexpr int kParts = 20;
  constexpr double kOuter = 0.0508698481;
  constexpr double kMoment = 0.6255677234 * 0.2556930544;
  for (int part = 0; part < kParts; ++part) {
    const double coupling = 0.2 * kMoment * std::cos(q[1]);
    const double swirl = 0.2 * kMoment * std::sin(q[1]);
    const double tip = 9.81 * kMoment * std::sin(q[0] + q[1]);
    const double a = 0.0318871996 + kOuter + 0.6255677234 * 0.04 + 2 * coupling;
    const double b = kOuter + coupling;
    const double shoulder = torque + swirl * v[1] * (2 * v[0] + v[1]) +
                            9.81 * 0.2 * 1.1490279536 * std::sin(q[0]) + tip;
    const double elbow = tip - swirl * v[0] * v[0];
    const double step = period / kParts / (a * kOuter - b * b);
    v[0] += step * (kOuter * shoulder - b * elbow);
    v[1] += step * (a * elbow - b * shoulder);
    q += period / kParts * v;
  }
}

void ExpectOwnLoopGetsUp(const Law& law) {
  const auto controller = law.MakeController();
  Control control;
  EXPECT_FALSE(controller->Evaluate(Vector::Constant(2, kNaN), Vector::Zero(2),
                                    control));
  // Many turns from the target, and then again after a Reset.
  Vector first_end;
  for (int attempt = 0; attempt < 2; ++attempt) {
    controller->Reset();
    Vector q = Eigen::Vector2d(21, -14);
    Vector v = Eigen::Vector2d(2, -3);
    for (int step = 0; step < 4000; ++step) {
      ASSERT_TRUE(controller->Evaluate(q, v, control));
      ASSERT_LE(std::abs(control.u[0]), 6);
      AdvanceDfkiPendubot(control.u[0], law.period(), q, v);
    }
    EXPECT_EQ(controller->mode(), Mode::kHolding);
    EXPECT_LT((q / 2).array().sin().abs().maxCoeff(), 1e-3);
    if (attempt == 0) first_end = q;
    EXPECT_EQ(q, first_end);
  }
}

TEST(SwingUp, GetsUpAgainAfterAPushAndInAnyLoop) {
  const std::string planned = Planned(
      kDfkiSwingUp, {"simulation.duration=12",
                     "pushes=[{time: 3, duration: 0.1, force: [0, 3]}]"});
  Workbench workbench(ShippedPlugins());
  workbench.SetParallelOptions(
      {1, [](std::int64_t /*done*/, std::int64_t /*total*/) {
         FAIL() << "it searched again";
       }});
  const Experiment experiment = workbench.Prepare(MakeDocument(planned));
  experiment.RequireValid();

  const Recording run = Record(experiment);
  EXPECT_GT(run["swing_up_time"], 3) << "the push did not throw it over";
  EXPECT_GT(TimesIn(run, Mode::kHolding), 1);
  double handed_over = kNaN;
  for (std::size_t i = 1; i < run.log.size(); ++i) {
    const Sample& sample = run.log[i];
    if (sample.mode == run.log[i - 1].mode) continue;
    EXPECT_NEAR(sample.u[0], run.log[i - 1].u[0], 1e-12)
        << "a jump at " << sample.time;
    handed_over = sample.time;
  }
  EXPECT_EQ(run["swing_up_time"], handed_over);
  EXPECT_LT(run["final_error"], 1e-3);

  ExpectOwnLoopGetsUp(*experiment.laws[0]);
}

}  // namespace
}  // namespace kinshape::testing
