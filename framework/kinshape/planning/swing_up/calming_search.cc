// The runs are chaotic, so their cost has no useful slope. The cross-entropy
// method needs none, and its candidates can be tried side by side.
#include <algorithm>
#include <cmath>
#include <mutex>
#include <vector>

#include "kinshape/model/limits.h"
#include "kinshape/planning/rollout.h"
#include "kinshape/planning/swing_up/calming.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

struct CalmingCandidate {
  Eigen::ArrayXd numbers;
  double cost = kInfinity;
};

std::vector<double> ToList(const Eigen::ArrayXd& numbers) {
  return {numbers.begin(), numbers.end()};
}

// The time to reach the entry from a random state, with a penalty while far
// from it. `vigour` bounds that state's speeds, in natural units.
double CalmingCost(const MotionTask& task, const Calming& calming, double entry,
                   Random& random, double vigour) {
  constexpr double kDiverged = 100;  // A distance in natural units.
  constexpr double kDivergedCost = 1e4;
  constexpr double kTrespassCost = 30;  // For each natural time beyond a limit.
  constexpr double kUnfinishedFactor = 1.3;
  Vector q = calming.rest();
  Vector v(q.size());
  for (int i = 0; i < q.size(); ++i) {
    const double unit = task.scale.position[i];
    const Interval& range = task.limits.joints[i];
    q[i] += random.Uniform(std::max(-3 * unit, (range.lower - q[i]) / 2),
                           std::min(3 * unit, (range.upper - q[i]) / 2));
    const double room = RoomAround(range, q[i]);
    v[i] = vigour * task.scale.frequency * std::min(unit, room / 4) *
           random.Uniform(-1, 1);
  }
  v = Clipped(task.limits.speeds, 2 * v) / 2;
  double cost = 0;
  for (Rollout run(task, q, v, {.step = 0.08});
       run.time() * task.scale.frequency < kCalmingTime;) {
    q = run.q();
    v = run.v();
    const double distance = task.Size(task.Offset(q, calming.rest()), v);
    if (distance < entry) return cost;
    if (!(distance < kDiverged)) return kDivergedCost;
    const double trespass =
        IsWithin(task.limits.joints, q) && IsWithin(task.limits.speeds, v)
            ? 0
            : kTrespassCost;
    cost += run.period() * task.scale.frequency *
            (1 + 0.5 * std::log(distance / entry) + trespass);
    run.Step(calming.Input(q, v, run.dynamics()));
  }
  return kUnfinishedFactor * cost;
}

// Averages over the runs of one seed, half of which start three times as fast.
// It returns infinity as soon as the mean must exceed `enough`.
double MeanCost(const MotionTask& task, const Calming& calming, double entry,
                int seed, int runs, double enough) {
  double sum = 0;
  for (int run = 0; run < runs; ++run) {
    Random random(seed, run);
    sum += CalmingCost(task, calming, entry, random, run % 2 == 0 ? 1 : 3);
    if (sum / runs > enough) return kInfinity;
  }
  return sum / runs;
}

}  // namespace

Calming TuneCalming(const MotionTask& task, const Calming& calming,
                    double entry, const ParallelOptions& parallel) {
  constexpr int kGenerations = 12;
  constexpr int kCandidates = 48;
  constexpr int kElite = 8;
  constexpr int kRuns = 6;
  constexpr int kFinalRuns = 40;
  const auto size = std::ssize(calming.numbers());
  const CalmingCandidate passive{
      Eigen::Map<const Eigen::ArrayXd>(calming.numbers().data(), size)};
  Eigen::ArrayXd mean = Eigen::ArrayXd::Zero(size);
  Eigen::ArrayXd spread = Eigen::ArrayXd::Constant(size, 0.6);
  mean.head<Calming::kLogarithms>() << calming.MatchingSpring(),
      calming.MatchingSpring() / 2, -1, -0.7;
  std::vector<CalmingCandidate> candidates;
  // Only the best `wanted` are ranked, which is the same in any order of work.
  const auto rank = [&](int seed, int runs, int wanted) {
    std::mutex mutex;
    std::vector<double> best(wanted, kInfinity);
    const auto note = [&](double cost) {
      const std::lock_guard lock(mutex);
      best.back() = std::min(best.back(), cost);
      std::ranges::sort(best);
      return best.back();
    };
    ForEach(std::ssize(candidates), parallel.jobs,
            [&](std::int64_t i, int /*worker*/) {
              candidates[i].cost =
                  MeanCost(task, calming.With(ToList(candidates[i].numbers)),
                           entry, seed, runs, note(kInfinity));
              note(candidates[i].cost);
            });
    std::ranges::stable_sort(candidates, {}, &CalmingCandidate::cost);
  };
  Random random(12);
  for (int generation = 0; generation < kGenerations; ++generation) {
    while (std::ssize(candidates) < kCandidates) {
      const Eigen::ArrayXd drawn = mean + spread.unaryExpr([&](double width) {
        return width * random.Normal();
      });
      candidates.push_back({(1e3 * drawn).round() / 1e3});
    }
    // Each generation gets new states, so that no candidate overfits them.
    rank(generation, kRuns, kElite);
    candidates.resize(kElite);
    Eigen::ArrayXXd elite(size, kElite);
    for (int i = 0; i < kElite; ++i) elite.col(i) = candidates[i].numbers;
    spread = 0.5 * spread +
             0.5 * (elite.colwise() - mean).square().rowwise().mean().sqrt();
    mean = elite.rowwise().mean();
    if (parallel.progress) parallel.progress(generation + 1, kGenerations);
  }
  candidates.push_back({(1e3 * mean).round() / 1e3});
  candidates.push_back(passive);
  rank(kGenerations, kFinalRuns, 1);
  return calming.With(ToList(candidates[0].numbers));
}

}  // namespace kinshape
