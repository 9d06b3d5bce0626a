#include "kinshape/control/swing_up/search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>

#include <fmt/format.h>

#include "kinshape/control/swing_up/optimizer.h"
#include "kinshape/control/swing_up/tvlqr_tracker.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// The first round's guesses pump energy for times in this range, in natural
// units.
constexpr double kShortestPumping = 2;
constexpr double kLongestPumping = 14;
constexpr int kPumpedGuesses = 36;
// The second round's come from the replanner, with these shares of the inputs.
constexpr std::array kStrengths{1.0, 0.9, 0.75, 0.6, 0.4, 0.2};
constexpr int kFinalists = 4;
constexpr int kCuts = 3;  // Shortened variants of each finalist.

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

// Returns why the motion cannot be used, or "" if it can.
std::string FaultOf(const SwingTask& task, const Motion& motion,
                    const Obstacles& obstacles) {
  if (!(motion.step() * task.scale.frequency < 5 * kFinePace))
    return "its points are too far apart in time";
  if (!(UnmetForce(task, motion) < 1e-3))
    return "it is no motion of this machine";
  std::string fault;
  Walk(task, motion, [&](const MotionPoint& point, const Vector& u) {
    if (!fault.empty()) return;
    const Vector& q = point.q;
    const auto is_passed = [&](const DriveLimit& limit) {
      const double value = limit.At(q, point.v, point.a, u);
      return value < limit.range.lower || value > limit.range.upper;
    };
    if (!IsWithin(task.bounds, u) ||
        std::ranges::any_of(task.limits.drives, is_passed)) {
      fault = "it passes an input limit";
    } else if (!IsWithin(task.limits.joints, q)) {
      fault = "it passes a joint limit";
    } else if (!IsWithin(task.limits.speeds, point.v)) {
      fault = "it passes a speed limit";
    } else if (const std::string met = obstacles ? obstacles(q) : "";
               !met.empty()) {
      fault = "it meets " + met;
    }
  });
  return fault;
}

// A draft that has been refined and simulated.
struct Finalist {
  Draft draft;
  double robustness = 0;

  // A more robust plan is preferred even at up to twice the cost.
  double Score() const { return draft.cost * (2 - robustness); }
};

// Refines and simulates a draft. The cost is infinite if it does not get up.
Finalist Finish(const SwingTask& task, const Motion& rough) {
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

// Picks the cheapest few. One within 2 % of the last is taken for its twin.
std::vector<Draft> Shortlist(std::vector<Draft> drafts, const Planner& planner,
                             double most_unmet) {
  std::erase_if(drafts, [&](const Draft& draft) {
    return !(draft.unmet < most_unmet && draft.cost < kInfinity);
  });
  std::ranges::stable_sort(drafts, {}, &Draft::cost);
  std::vector<Draft> chosen;
  for (const Draft& draft : drafts) {
    if (std::ssize(chosen) == kFinalists) break;
    if (!chosen.empty() && draft.cost < 1.02 * chosen.back().cost) continue;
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

void Walk(const SwingTask& task, const Motion& motion,
          const std::function<void(const MotionPoint&, const Vector&)>& visit) {
  Dynamics dynamics(*task.system);
  for (int i = 0; i <= 3 * motion.segments(); ++i) {
    const MotionPoint point = motion.At(i * motion.step() / 3);
    visit(point,
          dynamics.At(point.q).Demand(point.v, point.a).head(task.inputs()));
  }
}

Vector PeakInput(const SwingTask& task, const Motion& motion) {
  Vector peak = Vector::Zero(task.inputs());
  Walk(task, motion, [&](const MotionPoint& point, const Vector& u) {
    peak = peak.cwiseMax(
        InputFor(task.system->info(), point.q, point.v, point.a, u).cwiseAbs());
  });
  return peak;
}

std::string Planner::Objection(const Motion& motion) const {
  std::string fault = FaultOf(task, motion, obstacles);
  if (fault.empty() && !GetsUp(task, TvlqrTracker(task, motion)))
    fault = "feedback cannot hold the machine on it";
  return fault;
}

std::optional<Motion> Planner::Search(const Calming& calming) const {
  const double frequency = task.scale.frequency;
  Workload workload(parallel);
  Finalist best;
  const auto guess = [&](bool pumped, int index) -> std::optional<Motion> {
    if (!pumped) return ReplannedGuess(task, calming, kStrengths[index]);
    Random random(kPumpedGuesses, index);
    const double horizon =
        kShortestPumping * std::pow(kLongestPumping / kShortestPumping,
                                    (index + 0.5) / kPumpedGuesses);
    return PumpedGuess(task, calming, horizon / frequency, random);
  };
  for (const bool pumped : {true, false}) {
    // A replanned guess is a real motion, so what is unmet is only the rough
    // spline's error.
    const double most_unmet = pumped ? 0.02 : 0.05;
    const int guesses = pumped ? kPumpedGuesses : kStrengths.size();
    workload.Expect(guesses + kFinalists * (kCuts + 1));
    std::vector<Draft> drafts = workload.Map<Draft>(guesses, [&](int index) {
      const std::optional<Motion> motion = guess(pumped, index);
      return motion ? Optimize(task, *motion, false) : Draft();
    });
    drafts = Shortlist(drafts, *this, most_unmet);
    const auto shortened =
        workload.Map<Draft>(std::ssize(drafts) * kCuts, [&](int index) {
          const Motion& motion = drafts[index / kCuts].motion;
          const double seconds = std::min(1.3 * (1 + index % kCuts) / frequency,
                                          motion.duration / 2);
          return Optimize(task, WithoutStart(task, motion, seconds), false);
        });
    drafts.insert(drafts.end(), shortened.begin(), shortened.end());
    drafts = Shortlist(drafts, *this, most_unmet);

    for (const Finalist& finalist : workload.Map<Finalist>(
             std::ssize(drafts),
             [&](int index) { return Finish(task, drafts[index].motion); })) {
      if (finalist.Score() < best.Score() &&
          FaultOf(task, finalist.draft.motion, obstacles).empty())
        best = finalist;
    }
    // A longer plan may be better if the best is far longer than any guess.
    if (std::isfinite(best.Score()) &&
        best.draft.motion.duration * frequency < 1.5 * kLongestPumping)
      break;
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
