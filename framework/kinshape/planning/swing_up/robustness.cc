#include <algorithm>
#include <array>
#include <cmath>

#include "kinshape/planning/rollout.h"
#include "kinshape/planning/tvlqr_tracker.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

// `offset` holds q and then v, relative to the start of the motion.
bool RollsOutToTarget(const MotionTask& task, const TvlqrTracker& tracker,
                      const Perturbation& perturbation,
                      const Eigen::VectorXd& offset,
                      runtime::Variation variation = {1, 1}) {
  // In natural units, how near the target a run must come, and how soon after
  // the end of the plan.
  constexpr double kArrived = 0.02;
  constexpr double kMostOvertime = 15;
  const int n = task.joints();
  const double duration = tracker.motion().duration / variation.pace;
  for (Rollout run(task, tracker.motion().start() + offset.head(n),
                   offset.tail(n), perturbation);
       run.time() < duration + kMostOvertime / task.scale.frequency;) {
    const Vector q = run.q();
    const Vector v = run.v();
    const double time = variation.pace * run.time();
    if (runtime::HasLostPlan(&task.machine, &tracker, time, q.data()) ||
        !IsWithin(task.limits.joints, q))
      return false;
    if (run.time() > duration && task.DistanceToTarget(q, v) < kArrived)
      return true;
    runtime::ModelInstant now(run.dynamics(), q, v);
    Vector u(task.inputs());
    runtime::TrackPlan(&task.machine, &tracker, &now, time, 0, variation,
                       u.data());
    run.Step(u);
  }
  return false;
}

}  // namespace

bool GetsUp(const MotionTask& task, const TvlqrTracker& tracker) {
  return RollsOutToTarget(task, tracker, {},
                          Eigen::VectorXd::Zero(2 * task.joints()));
}

double RobustShare(const MotionTask& task, const TvlqrTracker& tracker) {
  const std::array<Perturbation, 5> perturbations{{{.strength = 0.87},
                                                   {.strength = 1.15},
                                                   {.gravity = 0.96},
                                                   {.gravity = 1.04},
                                                   {.late = true}}};
  const auto robustness = std::count_if(
      perturbations.begin(), perturbations.end(),
      [&](const Perturbation& perturbation) {
        return RollsOutToTarget(task, tracker, perturbation,
                                Eigen::VectorXd::Zero(2 * task.joints()));
      });
  return static_cast<double>(robustness) / perturbations.size();
}

void ChooseVariations(const MotionTask& task, TvlqrTracker& tracker) {
  for (int failures = 1; failures < runtime::kVariations; ++failures) {
    // A real attempt starts a little off, so a larger variation than is kept
    // must pass.
    std::uint8_t& percent = tracker.variation_percent[failures] = 125;
    while (percent > 5 &&
           !RollsOutToTarget(task, tracker, {},
                             Eigen::VectorXd::Zero(2 * task.joints()),
                             runtime::VariationAfter(&tracker, failures)))
      percent = static_cast<std::uint8_t>(percent * 3 / 4);
    percent = static_cast<std::uint8_t>(percent * 4 / 5);
  }
}

double EntryDistance(const MotionTask& task, const TvlqrTracker& tracker) {
  constexpr int kSamples = 16;
  constexpr double kNearest = 0.01;
  constexpr double kFarthest = 0.8;
  constexpr double kShrinking = 0.7;
  Eigen::VectorXd units(2 * task.joints());
  units << task.scale.position, task.scale.frequency * task.scale.position;
  Random random(12);
  double distance = kFarthest;
  for (int passed = 0; passed < kSamples && distance > kNearest; ++passed) {
    Eigen::VectorXd direction(units.size());
    for (double& entry : direction) entry = random.Normal();
    if (RollsOutToTarget(task, tracker, {},
                         distance * direction.normalized().cwiseProduct(units)))
      continue;
    distance *= kShrinking;
    passed = -1;
  }
  // Sampling can only overestimate the distance, so 80 % of it is kept.
  return std::round(800 * distance) / 1000;
}

}  // namespace kinshape
