#include "kinshape/planning/moves.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/feedback.h"
#include "kinshape/model/turns.h"
#include "kinshape/planning/rollout.h"

namespace kinshape {
namespace {

// A machine that only travels is kept from swinging up on the way. Under these
// two bounds a crane's load also stays below a taut cable, even in a model that
// has a rod for it.
MotionTask TaskOfMove(MotionTask task, bool travels) {
  constexpr double kSteepestLean = 0.75;   // In radians, with the reserve.
  constexpr double kUnlimitedInput = 1.5;  // In natural units.
  task.keeps_outputs = true;
  if (!travels) return task;
  for (int i = 0; i < task.joints(); ++i) {
    const double target = task.target()[i];
    if (task.machine.hinge[i] && !IsCyclic(*task.system, task.target(), i))
      Intersect(task.limits.joints[i],
                {target - kSteepestLean, target + kSteepestLean});
  }
  for (int i = 0; i < task.inputs(); ++i) {
    const double holding = task.model.holding_input[i];
    const double most = kUnlimitedInput * task.scale.input[i];
    if (task.limits.inputs[i].lower == -kInfinity)
      task.bounds[i].lower = holding - most;
    if (task.limits.inputs[i].upper == kInfinity)
      task.bounds[i].upper = holding + most;
  }
  return task;
}

// A smooth straight line. All but the first few guesses get random swings too.
Motion GuessMove(const MotionTask& task, const Vector& start, double duration,
                 int index) {
  Random random(7, index);
  Vector swings = Vector::Zero(task.joints());
  Vector phases = swings;
  for (int i = 0; index >= 3 && i < task.joints(); ++i) {
    swings[i] = random.Uniform(0, 1.5) * task.scale.position[i];
    phases[i] = random.Uniform(0, kFullTurn);
  }
  const double rate = random.Uniform(0.5, 1.5) * task.scale.frequency;
  const auto line = [&](double time) {
    const double s = time / duration;
    const Vector still = Vector::Zero(task.joints());
    return MotionPoint{
        start +
            s * s * s * (10 - 15 * s + 6 * s * s) * (task.target() - start) +
            16 * std::pow(s * (1 - s), 2) *
                swings.cwiseProduct(
                    (phases.array() + rate * time).sin().matrix()),
        still, still};
  };
  return Resample(task,
                  Motion::Along(line, start, task.target(), duration, 200),
                  kRoughPace);
}

// A start for the search for the fastest move, a little on the long side.
double LikelyDuration(const MotionTask& task, const Vector& start) {
  const Vector way = (task.target() - start).cwiseAbs();
  double weakness = 1;
  for (int i = 0; i < task.inputs(); ++i)
    weakness = std::max(weakness, task.scale.input[i] / task.Authority(i));
  double seconds =
      (3 + 3 * std::sqrt(weakness *
                         way.cwiseQuotient(task.scale.position).norm())) /
      task.scale.frequency;
  for (int i = 0; i < std::ssize(task.limits.speeds); ++i)
    seconds = std::max(seconds, 2 * way[i] / task.limits.speeds[i].upper);
  return seconds;
}

// Returns the cheapest motion that keeps the limits and that feedback can hold.
std::optional<Motion> BestMove(const Planner& planner,
                               const std::vector<Motion>& guesses, bool fixed) {
  const MotionTask& task = planner.task;
  std::vector<Draft> drafts(guesses.size());
  ForEach(std::ssize(guesses), planner.parallel.jobs,
          [&](std::int64_t i, int /*worker*/) {
            try {
              Draft draft = Optimize(task, guesses[i], false, {fixed});
              // One run of the optimiser lengthens a motion by half at most.
              for (double before = guesses[i].duration;
                   draft.motion.duration > 1.4 * before &&
                   before * task.scale.frequency < kLongestSwingUp;) {
                before = draft.motion.duration;
                draft = Optimize(task, Resample(task, draft.motion, kRoughPace),
                                 false);
              }
              if (draft.unmet < 0.1)
                drafts[i] =
                    Optimize(task, Resample(task, draft.motion, kFinePace),
                             true, {fixed});
            } catch (const InputError&) {
              drafts[i] = {};  // The guess went where the model has no value.
            }
          });
  std::erase_if(drafts,
                [](const Draft& draft) { return !(draft.cost < kInfinity); });
  std::ranges::stable_sort(drafts, {}, &Draft::cost);
  for (const Draft& draft : drafts) {
    if (planner.Objection(draft.motion).empty()) return draft.motion;
  }
  return std::nullopt;
}

// The error grows from a small start and under inputs that are a little weak.
bool LawHolds(const MotionTask& task, const Law& law, const Motion& motion) {
  constexpr double kFarthest = 0.15;  // In natural units.

  const auto controller = law.local().MakeController();
  Control control;
  for (Rollout run(task, motion.start() + 0.001 * task.scale.position,
                   Vector::Zero(task.joints()), {.strength = 0.98});
       run.time() < motion.duration;) {
    const MotionPoint point = motion.At(run.time());
    const Vector error = task.Offset(run.q(), point.q);
    if (!(error.cwiseQuotient(task.scale.position).norm() < kFarthest) ||
        !controller->Evaluate(task.target() + error, run.v() - point.v,
                              control))
      return false;
    const MotionPoint middle = motion.At(run.time() + run.period() / 2);
    run.Step(control.u - task.model.holding_input +
             run.dynamics()
                 .At(middle.q)
                 .Demand(middle.v, middle.a)
                 .head(task.inputs()));
  }
  return true;
}

// How far the law gives way if a tenth of the motion's inertial force is
// missing.
bool IsStiffEnough(const MotionTask& task, const Law& law,
                   const Motion& motion) {
  constexpr double kFarthest = 0.05;  // In natural units.
  const Linearization& model = task.model;
  const Eigen::MatrixXd restoring = model.Pinned(
      Eigen::MatrixXd(model.stiffness +
                      Times(model.input_matrix,
                            MeasuredGain(law).leftCols(task.joints()).eval())));
  const Eigen::MatrixXd compliance = Times(Inverse(restoring), model.inertia);
  for (int knot = 0; knot < motion.segments(); ++knot) {
    if (!(Times(compliance, 0.1 * motion.At(knot * motion.step()).a)
              .cwiseQuotient(task.scale.position)
              .norm() < kFarthest))
      return false;
  }
  return true;
}

}  // namespace

bool IsSameEquilibrium(const MotionTask& task, const Vector& other) {
  for (int i = 0; i < task.joints(); ++i) {
    if (std::abs(other[i] - task.target()[i]) > 1e-9 &&
        !IsCyclic(*task.system, task.target(), i))
      return false;
  }
  return true;
}

PlannedMotion PlanMove(const Planner& planner, const Vector& start,
                       std::optional<double> duration) {
  // The points of a longer move would be too far apart, since Resample bounds
  // their number.
  if (const double longest =
          10 * kLongestSwingUp / planner.task.scale.frequency;
      duration && *duration > longest)
    return {{},
            fmt::format("a move of this machine can last {:.0f} s at most; "
                        "shorten it",
                        std::floor(longest))};
  const bool travels = IsSameEquilibrium(planner.task, start);
  MotionTask task = TaskOfMove(planner.task, travels);
  const Planner own{task, planner.obstacles, planner.parallel};
  const int count = travels ? 3 : 24;
  const auto timed = [&](double seconds) {
    std::vector<Motion> guesses;
    for (int i = 2; i < count; ++i)
      guesses.push_back(GuessMove(task, start, seconds, i));
    return BestMove(own, guesses, true);
  };
  if (duration) {
    if (std::optional<Motion> motion = timed(*duration)) return {motion};
  }
  const SwingWeights weights = task.weights;
  task.weights.time = 100;
  std::vector<Motion> guesses(count);
  for (int i = 0; i < count; ++i)
    guesses[i] = GuessMove(
        task, start, (0.7 + 0.3 * (i % 3)) * LikelyDuration(task, start), i);
  const std::optional<Motion> fastest = BestMove(own, guesses, false);
  if (!fastest)
    return {{},
            "no move to this target was found inside the limits, which does "
            "not prove that there is none; go by way of another target, or "
            "leave out the duration"};
  if (!duration) return {fastest};
  if (*duration < fastest->duration) {
    return {{},
            fmt::format(
                "this is too short: the fastest move that was found inside the "
                "limits needs {:.3g} s; give at least that, or `fastest`",
                1.005 * fastest->duration)};
  }
  // The fastest move is played slowly as a guess. Failing that, it arrives
  // early.
  task.weights = weights;
  return {BestMove(own,
                   {Resample(task, {*duration, fastest->points}, kRoughPace)},
                   true)
              .value_or(*fastest)};
}

TvlqrTracker ChooseFeedback(const MotionTask& task, const Law& law,
                            const Motion& motion, bool changes_pose,
                            bool strict) {
  TvlqrTracker tracker = !changes_pose && LawHolds(task, law, motion) &&
                                 (!strict || IsStiffEnough(task, law, motion))
                             ? TvlqrTracker(motion)
                             : TvlqrTracker(task, motion);
  tracker.changes_pose = changes_pose;
  return tracker;
}

}  // namespace kinshape
