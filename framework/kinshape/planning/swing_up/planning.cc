#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "kinshape/planning/search.h"
#include "kinshape/planning/swing_up/calming.h"
#include "kinshape/planning/swing_up/trajectory_library.h"
#include "kinshape/planning/tvlqr_tracker.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

constexpr double kSamePose = 1e-6;

Finding SwingUpFinding(Verdict verdict, double figure, std::string message) {
  return {"swing_up",         verdict,
          Evidence::kSampled, figure,
          std::move(message), "controller.swing_up"};
}

// How far the ends of `motion` are from `rest` and the target.
double Misfit(const MotionTask& task, const Vector& rest,
              const Motion& motion) {
  return task.Offset(rest, motion.start()).norm() +
         task.Offset(task.target(), motion.end()).norm();
}

bool CanCalm(const Plan& plan, const Calming& calming) {
  return plan.calming.size() == calming.numbers().size() &&
         std::ranges::all_of(
             plan.calming, [](double number) { return std::abs(number) < 30; });
}

// Returns why `plan` cannot be used as it is, or "" if it can.
std::string ObjectionTo(const Plan& plan, const Planner& planner,
                        const Calming& calming) {
  if (plan.weights != planner.task.weights)
    return "it was made for other weights";
  if (Misfit(planner.task, calming.rest(), plan.motion) > kSamePose)
    return "it was made for another target";
  if (!CanCalm(plan, calming))
    return "its list `calming` is not one for this machine";
  return planner.Objection(plan.motion);
}

Motion BendEnds(const MotionTask& task, const Vector& rest, Motion motion) {
  const Vector at_start = task.Offset(rest, motion.start());
  const Vector at_end = task.Offset(task.target(), motion.end());
  const Eigen::RowVectorXd share =
      Eigen::RowVectorXd::LinSpaced(motion.points.cols(), 0, 1);
  motion.points += at_start.replicate(1, share.size()) +
                   (at_end - at_start).lazyProduct(share);
  return motion;
}

// A search may fail under one set of weights and succeed under another, though
// the limits are the same. So weights that are known to search well follow.
std::optional<Motion> SearchUnderAnyWeights(const Planner& planner,
                                            const Calming& calming,
                                            std::string& remark) {
  const MotionTask& task = planner.task;
  SwingWeights roomier = task.weights;
  roomier.reserve = SwingWeights().reserve;
  std::vector<SwingWeights> tried;
  for (const SwingWeights& weights :
       {task.weights, roomier, SwingWeights(), SwingWeights{.reserve = 0.08}}) {
    if (std::ranges::count(tried, weights) > 0) continue;
    tried.push_back(weights);
    MotionTask other = task;
    other.weights = weights;
    std::optional<Motion> motion =
        Planner{other, planner.obstacles, planner.parallel}.Search(calming);
    if (!motion) continue;
    if (weights != task.weights)
      remark = fmt::format(
          "no swing-up was found with the weights of controller.swing_up, so "
          "the plan is one for {}a reserve of {:g}",
          weights == roomier ? "" : "the default weights and ",
          weights.reserve);
    return motion;
  }
  return std::nullopt;
}

// `similar` may be null. `remark` is set if other weights had to be used.
std::optional<Plan> MakePlan(const Planner& planner, const Calming& calming,
                             const Plan* similar, std::string& remark) {
  const MotionTask& task = planner.task;
  std::optional<Motion> motion;
  if (similar != nullptr && similar->weights == task.weights &&
      CanCalm(*similar, calming))
    motion = planner.Adapt(BendEnds(task, calming.rest(), similar->motion));
  const bool adapted = motion.has_value();
  if (!adapted) motion = SearchUnderAnyWeights(planner, calming, remark);
  if (!motion) return std::nullopt;
  const double entry = EntryDistance(task, TvlqrTracker(task, *motion));
  return Plan{
      *motion, entry,
      adapted ? similar->calming
              : TuneCalming(task, calming, entry, planner.parallel).numbers(),
      task.weights};
}

Planning PlanFromRests(const Planner& planner, const std::vector<Vector>& rests,
                       const std::vector<Plan>& given) {
  const auto library = std::make_shared<TrajectoryLibrary>(planner.task);
  const MotionTask& task = library->task;
  std::string objections;
  std::string remark;
  for (const Vector& rest : rests) {
    const Calming calming(task, rest);
    const auto nearest = std::ranges::min_element(
        given, {},
        [&](const Plan& plan) { return Misfit(task, rest, plan.motion); });
    const Plan* similar = given.empty() ? nullptr : &*nearest;
    const std::string objection =
        similar != nullptr ? ObjectionTo(*similar, planner, calming) : "";
    if (objections.empty()) objections = objection;
    const std::optional<Plan> plan =
        similar != nullptr && objection.empty()
            ? *similar
            : MakePlan(planner, calming, similar, remark);
    if (!plan)
      return {nullptr, SwingUpFinding(Verdict::kFail, kNaN,
                                      ExplainFailedSearch(planner, rest))};
    library->rests.push_back({calming.With(plan->calming),
                              TvlqrTracker(task, plan->motion, plan->entry)});
    ChooseVariations(task, *library->rests.back().tracker);
    library->plans.push_back(*plan);
  }
  const Motion& motion = library->plans[0].motion;

  return {library,
          SwingUpFinding(
              Verdict::kPass, motion.duration,
              fmt::format("seconds from hanging at {} to the target, with "
                          "inputs up to {}; a run of the model gets up",
                          ShortList(Span(rests[0]), 4),
                          PeakInputsText(task, motion))),
          objections, remark};
}

}  // namespace

Planning PlanSwingUp(const Planner& planner, const std::vector<Plan>& given) {
  const MotionTask& task = planner.task;
  std::vector<Vector> rests = RestPoses(task);
  if (rests.empty()) {
    const auto library = std::make_shared<TrajectoryLibrary>(task);
    // With nothing to fall back on, the law may use all that it has.
    library->task.bounds = task.limits.inputs;
    return {library,
            SwingUpFinding(
                Verdict::kWarn, kNaN,
                "this machine hangs nowhere, so there is nothing to swing up "
                "from: where the law cannot hold it, its hinges are turned "
                "back to their targets, which may not be enough")};
  }
  if (task.Offset(rests[0], task.target()).norm() < kSamePose) {
    const auto library = std::make_shared<TrajectoryLibrary>(task);
    library->rests.push_back({Calming(library->task, task.target())});
    return {library,
            SwingUpFinding(Verdict::kPass, 0,
                           "the machine hangs at the target, so where the law "
                           "cannot hold it, it is only calmed")};
  }
  const std::string hindrance = ExplainBlockedRest(planner, rests[0]);
  std::erase_if(rests, [&](const Vector& rest) {
    return !ExplainBlockedRest(planner, rest).empty();
  });
  if (rests.empty())
    return {nullptr, SwingUpFinding(Verdict::kFail, kNaN, hindrance)};
  return PlanFromRests(planner, rests, given);
}

}  // namespace kinshape
