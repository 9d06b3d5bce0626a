#include "kinshape/planning/search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>

#include <fmt/format.h>

#include "kinshape/planning/optimizer.h"
#include "kinshape/planning/tvlqr_tracker.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// The guesses pump energy for times in this range, in natural
// units.
constexpr double kShortestPumping = 2;
constexpr double kLongestPumping = 14;
constexpr int kPumpedGuesses = 36;
// The shares of the inputs with which the replanner lifts a weak machine.
constexpr std::array kStrengths{1.0, 0.9, 0.75, 0.6, 0.4, 0.2};
constexpr int kFinalists = 4;
// Each finalist is also tried without its first 1, 2, ... times kCutTime.
constexpr int kCuts = 3;
constexpr double kCutTime = 1.3;

// Runs work in parallel, and counts it for the progress bar.
class Workload {
 public:
  explicit Workload(const ParallelOptions& parallel) : parallel_(parallel) {}

  void Expect(int count) { total_ = done_ + count; }

  // A guess may go where the model has no value, and then gives Result().
  template <class Result>
  std::vector<Result> Map(std::int64_t count,
                          const std::function<Result(int)>& work) {
    std::vector<Result> results(count);
    ForEach(count, parallel_.jobs, [&](std::int64_t index, int /*worker*/) {
      try {
        results[index] = work(static_cast<int>(index));
      } catch (const InputError&) {
        results[index] = Result();
      }
      const std::lock_guard lock(mutex_);
      if (parallel_.progress) parallel_.progress(++done_, total_);
    });
    return results;
  }

 private:
  const ParallelOptions& parallel_;
  std::mutex mutex_;
  std::int64_t done_ = 0;
  std::int64_t total_ = 0;
};

// A draft that has been refined and simulated.
struct Finalist {
  Draft draft;
  double robustness = 0;

  // A more robust plan is preferred even at up to twice the cost.
  double Score() const { return draft.cost * (2 - robustness); }
};

// Refines and simulates a draft. The cost is infinite if it does not get up.
Finalist Finish(const MotionTask& task, const Motion& rough) {
  Draft draft = Optimize(task, Resample(task, rough, kFinePace), true);
  // It is rounded now, so that the plan in a scenario file is the one tried.
  const auto round = [](double& value) {
    value = ParseNumber(fmt::format("{:.9f}", value)).value_or(kNaN);
  };
  round(draft.motion.duration);
  for (double& value :
       draft.motion.points.middleCols(1, draft.motion.points.cols() - 2)
           .reshaped())
    round(value);
  if (!FaultOf(task, draft.motion, nullptr).empty()) return {};
  const TvlqrTracker tracker(task, draft.motion);
  if (!GetsUp(task, tracker)) return {};
  return {draft, RobustShare(task, tracker)};
}

// Picks the cheapest few. Two whose costs are within kSameCost are taken to be
// the same motion.
std::vector<Draft> Shortlist(std::vector<Draft> drafts,
                             const Planner& planner) {
  constexpr double kMostUnmet = 0.02;
  constexpr double kSameCost = 1.02;
  std::erase_if(drafts, [&](const Draft& draft) {
    return !(draft.unmet < kMostUnmet && draft.cost < kInfinity);
  });
  std::ranges::stable_sort(drafts, {}, &Draft::cost);
  std::vector<Draft> chosen;
  for (const Draft& draft : drafts) {
    if (std::ssize(chosen) == kFinalists) break;
    if (!chosen.empty() && draft.cost < kSameCost * chosen.back().cost)
      continue;
    bool clear = true;
    if (planner.obstacles)
      Walk(planner.task, draft.motion,
           [&](const MotionPoint& point, const Vector& /*u*/) {
             clear = clear && planner.obstacles(point.q).empty();
           });
    if (clear) chosen.push_back(draft);
  }
  return chosen;
}

}  // namespace

std::string Planner::Objection(const Motion& motion) const {
  std::string fault = FaultOf(task, motion, obstacles);
  if (fault.empty() && !GetsUp(task, TvlqrTracker(task, motion)))
    fault = "feedback cannot hold the machine on it";
  return fault;
}

std::optional<Motion> Planner::Search(const Calming& calming) const {
  const double frequency = task.scale.frequency;
  Workload workload(parallel);
  workload.Expect(kPumpedGuesses + kFinalists * (kCuts + 1));
  std::vector<Draft> drafts =
      workload.Map<Draft>(kPumpedGuesses, [&](int index) {
        Random random(kPumpedGuesses, index);
        const double horizon =
            kShortestPumping * std::pow(kLongestPumping / kShortestPumping,
                                        (index + 0.5) / kPumpedGuesses);
        return Optimize(task,
                        PumpedGuess(task, calming, horizon / frequency, random),
                        false);
      });
  drafts = Shortlist(drafts, *this);
  const auto shortened =
      workload.Map<Draft>(std::ssize(drafts) * kCuts, [&](int index) {
        const Motion& motion = drafts[index / kCuts].motion;
        const double seconds = std::min(
            kCutTime * (1 + index % kCuts) / frequency, motion.duration / 2);
        return Optimize(task, WithoutStart(task, motion, seconds), false);
      });
  drafts.insert(drafts.end(), shortened.begin(), shortened.end());
  drafts = Shortlist(drafts, *this);

  Finalist best;
  const auto keep_best = [&](const std::vector<Finalist>& finalists) {
    for (const Finalist& finalist : finalists) {
      if (finalist.Score() < best.Score() &&
          FaultOf(task, finalist.draft.motion, obstacles).empty())
        best = finalist;
    }
  };
  keep_best(workload.Map<Finalist>(std::ssize(drafts), [&](int index) {
    return Finish(task, drafts[index].motion);
  }));
  // A machine that needs more swings than those guesses have is lifted by the
  // replanner. That gives real motions, which only need refining.
  if (std::isinf(best.Score()) ||
      best.draft.motion.duration * frequency > 1.5 * kLongestPumping) {
    workload.Expect(kStrengths.size());
    keep_best(workload.Map<Finalist>(kStrengths.size(), [&](int index) {
      const auto motion = ReplannedGuess(task, calming, kStrengths[index]);
      return motion ? Finish(task, *motion) : Finalist();
    }));
  }
  if (std::isinf(best.Score())) return std::nullopt;
  return best.draft.motion;
}

std::optional<Motion> Planner::Adapt(const Motion& similar) const {
  const Finalist adapted = Finish(task, similar);
  if (std::isinf(adapted.Score()) ||
      !FaultOf(task, adapted.draft.motion, obstacles).empty())
    return std::nullopt;
  return adapted.draft.motion;
}

}  // namespace kinshape
