// The trajectory optimiser, the tracker and iLQR, on machines with closed
// forms.
#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/planning/guesses.h"
#include "kinshape/planning/optimizer.h"
#include "kinshape/planning/replan/ilqr.h"
#include "kinshape/planning/tvlqr_tracker.h"
#include "numerics/machines.h"

namespace kinshape::testing {
namespace {

using std::numbers::pi;
constexpr SwingWeights kEffortAlone{
    .time = 1e-9, .smoothness = 1e-9, .speed = 1e-9};

// From `start` to zero, between two shares of the duration.
Motion Ramp(const Vector& start, double duration, int segments,
            Interval moving = {0, 1}) {
  const Vector zero = 0 * start;
  return Motion::Along(
      [&](double time) {
        const double share = std::clamp(
            (time / duration - moving.lower) / (moving.upper - moving.lower),
            0.0, 1.0);
        return MotionPoint{(1 - share * share * (3 - 2 * share)) * start, zero,
                           zero};
      },
      start, zero, duration, segments);
}

// The least effort that stops q'' = u - q from 1 in one period is u = sin(t) /
// pi. The spline starts without acceleration, which costs an error of one
// segment.
TEST(Optimizer, ApproachesTheMotionOfLeastEffort) {
  const MotionTask task = TaskOf(Loaded(OneJoint("a^2 / 2")), kEffortAlone);
  const auto error = [&](int segments) {
    const Motion motion =
        Optimize(task, Ramp(Vector::Ones(1), 2 * pi, segments), true, {true})
            .motion;
    double most = 0;
    for (int i = 1; i < 12; ++i) {
      const double t = i * pi / 6;
      most =
          std::max(most, std::abs(motion.At(t).q[0] - std::cos(t) -
                                  (std::sin(t) - t * std::cos(t)) / (2 * pi)));
    }
    return most;
  };
  EXPECT_LT(error(400), 0.02);
  EXPECT_NEAR(error(200) / error(400), 2, 0.2);
}

// With no force but u, the fastest move over d at |u| <= b takes 2 sqrt(d / b).
TEST(Optimizer, NearsTheBangBangTimeInsideItsReserve) {
  MotionTask task = TaskOf(Loaded(OneJoint("a^2 / 2"), {"actuators.limit=0.5"}),
                           {.time = 100});
  task.system = Loaded(OneJoint("0")).model.system;
  const Motion rough =
      Optimize(task, Ramp(Vector::Ones(1), 6, 24), false).motion;
  const Motion motion =
      Optimize(task, Resample(task, rough, kFinePace), true).motion;
  const double usable = (1 - task.weights.reserve) * 0.5;
  // The spline needs a few segments to raise and drop its acceleration.
  EXPECT_NEAR(motion.duration, 2 * std::sqrt(1 / usable) + 3 * motion.step(),
              2 * motion.step());
  EXPECT_NEAR(motion.At(motion.duration / 4).a[0], -usable, 0.01);
  EXPECT_NEAR(motion.At(3 * motion.duration / 4).a[0], usable, 0.01);
}

// The second mass hangs on the first by a spring, so b'' = a - b.
TEST(Optimizer, ObeysTheEquationOfAFreeJoint) {
  const MotionTask task =
      TaskOf(Loaded("{system: {plugin: formula, coordinates: [a, b], units: "
                    "[m, m], free: b, inertia: [1, 1],"
                    "potential: (a - b)^2 / 2, input_matrix: [[1], [0]]}}"));
  const Motion guess = Ramp(Vector::Ones(2), 8, 80);
  EXPECT_GT(UnmetForce(task, guess), 0.01);
  const Motion motion = Optimize(task, guess, true, {true}).motion;
  for (int knot = 0; knot <= motion.segments(); ++knot) {
    const MotionPoint point = motion.At(knot * motion.step());
    EXPECT_NEAR(point.a[1], point.q[0] - point.q[1], 2e-4);
  }
}

// For q'' = c q + u, the LQR has kp = c + sqrt(c^2 + Q1 / R) and kd^2 = 2 kp +
// Q2 / R.
TEST(Tracker, HasTheLqrOfEachPoseInWhichTheMotionRests) {
  const MotionTask task = TaskOf(Loaded(OneJoint("cos(a)")));
  const TvlqrTracker tracker(
      task, Ramp(Vector::Constant(1, pi), 20, 4000, {0.45, 0.55}));
  const Weights weights = task.FeedbackWeights();
  for (const auto& [gain, c] : {std::pair{tracker.gains().front(), -1.0},
                                {tracker.gains().back(), 1.0}}) {
    const double kp = c + std::sqrt(1 + weights.state[0] / weights.input[0]);
    EXPECT_NEAR(gain(0), kp, 0.01 * kp);
    EXPECT_NEAR(gain(1),
                std::sqrt(2 * kp + weights.state[1] / weights.input[0]),
                0.01 * gain(1));
  }
}

TEST(Tracker, GivesTheInverseDynamicsOnItsMotionAndItsGainOffIt) {
  const MotionTask task = TaskOf(Loaded(OneJoint("cos(a)")));
  const TvlqrTracker tracker(task, Ramp(Vector::Constant(1, pi), 4, 40));
  const double time = 20 * tracker.gain_spacing;
  const MotionPoint point = tracker.motion().At(time);
  Dynamics dynamics(*task.system);
  for (const double off : {0.0, 0.1}) {
    const Vector q = point.q.array() + off;
    runtime::ModelInstant now(dynamics, q, point.v);
    double u = 0;
    runtime::TrackPlan(&task.machine, &tracker, &now, time, 0, {1, 1}, &u);
    EXPECT_NEAR(
        u, point.a[0] - std::sin(point.q[0]) - off * tracker.gains()[20](0),
        1e-12);
  }
  EXPECT_TRUE(GetsUp(task, tracker));
}

std::unique_ptr<Ilqr> Solved(const ReplanProblem& problem, double start) {
  std::unique_ptr<Ilqr> ilqr = Ilqr::Make(problem);
  ilqr->Start(Eigen::Vector2d(start, 0));
  for (int work = 0; work < 100'000 && !ilqr->finished(); ++work) ilqr->Work();
  EXPECT_TRUE(ilqr->finished());
  return ilqr;
}

ReplanProblem UnstableSpring(const std::vector<std::string>& settings = {}) {
  return {TaskOf(Loaded(OneJoint("-a^2 / 2"), settings)),
          {0, Vector::Zero(1), Vector::Zero(1)},
          0,
          0};
}

// Near the target the cost is quadratic, and its minimum follows from the
// Riccati recursion with the exact solution of q'' = q + u over a stage.
TEST(Ilqr, FindsTheMinimumOfALinearQuadraticProblem) {
  constexpr double kStart = 1e-5;
  const ReplanProblem p = UnstableSpring();
  const double pace = p.step * p.task.scale.frequency;
  const Eigen::Matrix2d a{{std::cosh(p.step), std::sinh(p.step)},
                          {std::sinh(p.step), std::cosh(p.step)}};
  const Eigen::Vector2d b(a(0, 0) - 1, a(0, 1));
  const Eigen::Matrix2d state =
      Eigen::Vector2d(p.position_weights[0], p.speed_weights[0]).asDiagonal();
  const Eigen::Matrix2d lqr = p.cost_to_go;
  Eigen::Matrix2d value = 1.1 / pace * state + 0.5 * lqr;
  Eigen::RowVector2d gain;
  for (int stage = 0; stage < p.stages; ++stage) {
    gain = b.transpose() * value * a / (p.input_weights[0] + b.dot(value * b));
    value = state + 0.5 * pace * lqr + a.transpose() * value * (a - b * gain);
  }
  const auto ilqr = Solved(p, kStart);
  EXPECT_NEAR(ilqr->policy().cost / (kStart * kStart * value(0, 0)), 1, 1e-3);
  EXPECT_NEAR(ilqr->policy().inputs(0, 0) / (-gain[0] * kStart), 1, 0.02);
}

TEST(Ilqr, RestsOnALimitWithoutFeedbackThere) {
  const ReplanProblem problem = UnstableSpring({"actuators.limit=0.1"});
  const auto ilqr = Solved(problem, 0.09);
  const Policy& policy = ilqr->policy();
  EXPECT_EQ(policy.inputs(0, 0), -0.1);
  EXPECT_TRUE(policy.gains.col(0).isZero(0));
  // Under that input q = 0.1 - 0.01 cosh(t).
  EXPECT_NEAR(policy.states(0, 2), 0.1 - 0.01 * std::cosh(problem.step), 1e-9);
  EXPECT_LT(std::abs(policy.states(0, 2 * problem.stages)), 0.05);
}

}  // namespace
}  // namespace kinshape::testing
