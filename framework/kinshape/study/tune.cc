// Settling times jump and shares move in steps, so the search uses no
// derivatives: a few Nelder-Mead chains, restarted in rounds from the best so
// far.
#include "kinshape/study/tune.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <set>

#include <nlohmann/json.hpp>

#include "kinshape/design/design.h"
#include "kinshape/math/minimize.h"
#include "kinshape/scenario/constants.h"
#include "kinshape/study/judge.h"
#include "kinshape/support/interrupt.h"
#include "kinshape/support/parallel.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

struct Candidate {
  ControllerSettings settings;
  double cost = kInfinity;
};

void SortByCost(std::vector<Candidate>& candidates) {
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const auto& left, const auto& right) {
                     return left.cost < right.cost;
                   });
}

class Tuner {
 public:
  Tuner(const Document& document, Workbench& workbench)
      : judge_(document, workbench) {}

  Tuned Run(int jobs,
            const std::function<void(std::int64_t, std::int64_t)>& progress) {
    constexpr int kChains = 4;
    constexpr int kRounds = 5;
    const Candidate original{base_.scenario};
    const Performance before = *judge_.Confirm(original.settings, jobs);
    const int size = Around(original).size;
    if (size == 0)
      base_.document.Fail("controller.law",
                          "this law has no number to tune; give one of its "
                          "parameters a positive range or a tuning step");
    const double suited =
        60.0 * size * size / std::sqrt(static_cast<double>(judge_.runs()));
    total_ = goal_.evaluations > 0
                 ? goal_.evaluations
                 : std::llround(std::clamp(suited, 400.0, 10000.0));
    progress_ = progress;

    std::vector<Candidate> pool =
        Scatter(original.settings.swing_up ? TradeSwingUp(original) : original,
                std::max<std::int64_t>(1, total_ / 8), jobs);
    const int each = static_cast<int>((total_ - done_) / (kChains * kRounds));
    std::vector<Candidate> chains = pool;
    chains.resize(kChains, pool[0]);
    for (int round = 0; round < kRounds && each > 0 && !Interrupted();
         ++round) {
      ForEach(kChains, jobs, [&](std::int64_t chain, int /*worker*/) {
        chains[chain] = Descend(chains[chain], each,
                                round * kChains + static_cast<int>(chain));
      });
      SortByCost(chains);
      pool.insert(pool.end(), chains.begin(), chains.end());
      if (round >= 1) chains.back() = chains.front();
    }

    SortByCost(pool);
    Tuned tuned{goal_,  base_.scenario,           before,
                before, judge_.ConfirmingPlant(), judge_.runs(),
                done_};
    const auto rank = [&](const Performance& performance) {
      return std::pair(goal_.Violation(performance, 0) > 0,
                       goal_.Cost(performance, 0));
    };
    // The best designs lie near jumps in the cost, where the other plant may do
    // much worse, so several are confirmed.
    int confirmed = 0;
    for (std::size_t i = 0; i < std::min<std::size_t>(pool.size(), 20) &&
                            confirmed < 8 && pool[i].cost < kUnusable;
         ++i) {
      if (i > 0 && pool[i].cost == pool[i - 1].cost) continue;
      const std::optional<Performance> performance =
          judge_.Confirm(pool[i].settings, jobs);
      if (!performance) continue;
      confirmed += judge_.runs() > 1 ? 3 : 1;
      if (rank(*performance) >= rank(tuned.after)) continue;
      tuned.after = *performance;
      tuned.scenario = base_.scenario.With(pool[i].settings);
    }
    tuned.document =
        WriteWithFormulas(tuned.scenario, base_.request, base_.document);
    return tuned;
  }

 private:
  Neighbourhood Around(const Candidate& center) const {
    return NeighbourhoodOf(judge_.problem().With(center.settings));
  }

  // Each other weight needs a search for a plan, so they are tried in a few
  // large steps, before the law is tuned. Only their ratios matter.
  Candidate TradeSwingUp(Candidate best) {
    best.cost = Score(best.settings);
    const auto improves = [&](double SwingWeights::*weight, double factor) {
      ControllerSettings next = best.settings;
      const double value = next.swing_up->weights.*weight *= factor;
      if (value < kLeastSwingWeight || value > kMostSwingWeight ||
          Interrupted())
        return false;
      next.swing_up->plans.clear();
      const std::optional<ControllerSettings> planned =
          judge_.AdoptSwingUp(next);
      const double cost = planned ? Score(*planned) : kInfinity;
      if (!(cost < best.cost - 1e-3)) return false;
      best = {*planned, cost};
      return true;
    };
    for (const auto weight : {&SwingWeights::time, &SwingWeights::smoothness,
                              &SwingWeights::speed}) {
      const double factor = improves(weight, 4) ? 4 : 0.25;
      while (improves(weight, factor)) {
      }
    }
    judge_.AdoptSwingUp(best.settings);
    return best;
  }

  // The first candidates: the original, its neighbours, and for energy shaping
  // designs from random LQR weights, which reach quite other parts of the
  // space.
  std::vector<Candidate> Scatter(const Candidate& original, std::int64_t count,
                                 int jobs) {
    const std::vector<Weights> defaults = DefaultWeights(
        base_.info(), model_, base_.limits, base_.scenario.simulation.timestep,
        Eigen::VectorXd::Zero(model_.a.rows()));
    const Neighbourhood near = Around(original);
    std::vector<Candidate> pool(count, original);
    ForEach(count, jobs, [&](std::int64_t index, int /*worker*/) {
      Random random(goal_.seed, index);
      const auto draw = [&](int size, double spread) {
        std::vector<double> x(size);
        for (double& entry : x) entry = spread * random.Normal();
        return x;
      };
      // With more than two joints such a design is a search of its own, so
      // there are few.
      std::vector<LawSettings> redesigned;
      if (near.elsewhere && !defaults.empty() && index % 2 == 1 &&
          (model_.joints() == 2 || index < 40)) {
        Random unspent = random;
        redesigned = near.elsewhere(ScaleWeights(
            defaults[0],
            draw(2 * model_.joints() + base_.info().input_count(), 1.5)));
        if (redesigned.empty()) random = unspent;
      }
      if (!redesigned.empty()) {
        pool[index].settings = WithLaw(
            original.settings, redesigned[index / 2 % redesigned.size()]);
      } else if (index > 0) {
        pool[index].settings =
            WithLaw(original.settings,
                    near.at(draw(near.size, random.Uniform(0.2, 1.5))));
      }
      pool[index].cost = Score(pool[index].settings);
    });
    SortByCost(pool);
    // Each solver's best gets a chain, since its first cost predicts little.
    std::set<std::string> solvers;
    std::vector<Candidate> leaders;
    std::vector<Candidate> others;
    for (const Candidate& candidate : pool) {
      const bool leads =
          solvers.insert(candidate.settings.solver.plugin).second;
      (leads && candidate.cost < kUnusable ? leaders : others)
          .push_back(candidate);
    }
    leaders.insert(leaders.end(), others.begin(), others.end());
    leaders.resize(std::min<std::size_t>(leaders.size(), 8));
    return leaders;
  }

  // Each descent turns the axes at random, so that a restart finds new ways
  // down.
  Candidate Descend(const Candidate& start, int evaluations, int turn) {
    const Neighbourhood near = Around(start);
    const int size = near.size;
    Random random(goal_.seed + 1, turn);
    Eigen::MatrixXd axes(size, size);
    for (double& entry : axes.reshaped())
      entry = random.Normal() / std::sqrt(size);
    axes = (0.5 * axes +
            Eigen::MatrixXd::Identity(size, size) * (turn % 2 == 0 ? 1 : -1))
               .eval();
    const auto at = [&](const std::vector<double>& x) {
      const Eigen::VectorXd turned =
          axes * Eigen::Map<const Eigen::VectorXd>(x.data(), size);
      return WithLaw(start.settings, near.at({turned.begin(), turned.end()}));
    };
    const Minimum minimum = Minimize(
        [&](const std::vector<double>& x, std::vector<double>& /*gradient*/) {
          return Score(at(x));
        },
        std::vector<double>(size),
        {Search::kSimplex, evaluations, random.Uniform(0.2, 0.7)});
    if (!(minimum.cost < start.cost)) return start;
    return {at(minimum.x), minimum.cost};
  }

  double Score(const ControllerSettings& candidate) {
    if (Interrupted()) return kUnusable;
    {
      const std::lock_guard lock(mutex_);
      progress_(++done_, total_);
    }
    return judge_.Score(candidate);
  }

  Judge judge_;
  const Experiment& base_ = judge_.base();
  const Goal& goal_ = judge_.goal();

  const Linearization model_ = judge_.problem().AtTarget();
  std::mutex mutex_;
  std::function<void(std::int64_t, std::int64_t)> progress_;
  std::int64_t done_ = 0;
  std::int64_t total_ = 0;
};

Json PerformanceJson(const Performance& performance) {
  Json json{{kSettledShare, performance.settled_share()}};
  for (const auto& [name, value] :
       {std::pair(kDecayRate, performance.figures.decay_rate),
        std::pair(kRegionVolume, performance.figures.region_volume)}) {
    if (!std::isnan(value)) json[name] = value;
  }
  json.update(MetricsJson(performance.worst()));
  return json;
}

}  // namespace

Json TunedJson(const Tuned& tuned) {
  Json json{{"objective", tuned.goal.objective},
            {"within_bounds", tuned.within_bounds()},
            {"evaluations", tuned.evaluations},
            {"before", PerformanceJson(tuned.before)},
            {"after", PerformanceJson(tuned.after)}};
  json.update(LawJson(tuned.scenario));
  return json;
}

Tuned Tune(const Document& document, Workbench& workbench, int jobs,
           const std::function<void(std::int64_t, std::int64_t)>& progress) {
  return Tuner(document, workbench).Run(jobs, progress);
}

}  // namespace kinshape
