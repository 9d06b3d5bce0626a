#include "kinshape/study/tune.h"

#include <algorithm>
#include <cmath>
#include <mutex>

#include <nlohmann/json.hpp>

#include "kinshape/design/design.h"
#include "kinshape/scenario/constants.h"
#include "kinshape/study/judge.h"
#include "kinshape/support/interrupt.h"

namespace kinshape {
namespace {

void SortByScore(std::vector<Candidate>& candidates) {
  std::ranges::stable_sort(candidates, {}, &Candidate::score);
}

// The problem without the numbers that a law chooses from its weights.
DesignProblem Reopened(DesignProblem problem) {
  problem.weights.reset();
  problem.correction.reset();
  problem.given_parameters.clear();
  DesignParameters& numbers = problem.numbers;
  numbers = {
      .schur = numbers.schur_formula.empty() ? std::nullopt : numbers.schur,
      .schur_formula = numbers.schur_formula};
  SolverChoice& solver = problem.solver;
  if (!solver.named) solver = {.tabulate = solver.tabulate};
  if (solver.named) {
    for (const ParameterSpec& spec :
         problem.registry.shaping().Solver(solver.plugin).info.parameters) {
      if (spec.designed()) solver.parameters.erase(spec.name);
    }
  }
  return problem;
}

class Tuner {
 public:
  Tuner(const Document& document, Workbench& workbench)
      : judge_(document, workbench) {}

  Tuned Run(int jobs,
            const std::function<void(std::int64_t, std::int64_t)>& progress) {
    Candidate original{base_.scenario};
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

    original.score = score_(original.settings, kInfinity);
    if (original.settings.swing_up) original = TradeSwingUp(original);
    std::vector<Candidate> pool = Redesigns(original.settings, jobs);
    pool.push_back(original);
    // A search that ends early is begun again from the best so far.
    for (std::uint64_t round = 1; !Interrupted(); ++round) {
      SortByScore(pool);
      const std::int64_t left = total_ - done_;
      pool.push_back(
          Improve(Around(pool[0]), pool[0], score_,
                  {static_cast<int>(left), goal_.seed + (round << 32), jobs}));
      if (total_ - done_ == left || total_ - done_ < 20 * size) break;
    }
    for (std::size_t i = 0; i < pool.size(); ++i) {
      if (const auto previous = pool[i].previous) pool.push_back(*previous);
    }

    SortByScore(pool);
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
                            confirmed < 8 && pool[i].score < kUnusable;
         ++i) {
      if (i > 0 && pool[i].score == pool[i - 1].score) continue;
      const std::optional<Performance> performance =
          judge_.Confirm(pool[i].settings, jobs);
      if (!performance) continue;
      confirmed += judge_.runs() > 1 ? 3 : 1;
      if (rank(*performance) >= rank(tuned.after)) continue;
      tuned.after = *performance;
      tuned.improved = true;
      tuned.scenario = base_.scenario.With(pool[i].settings);
    }
    tuned.document =
        WriteWithFormulas(tuned.scenario, base_.request, base_.document);
    return tuned;
  }

 private:
  Neighbourhood Around(const Candidate& center) const {
    return AroundNumbers(judge_.problem().With(center.settings));
  }

  // Each change of a swing-up's weight needs a new plan, so the weights are
  // tried in a few large steps, before the law is tuned. Only their ratios
  // matter.
  Candidate TradeSwingUp(Candidate best) {
    const auto improves = [&](double SwingWeights::*weight, double factor) {
      ControllerSettings next = best.settings;
      const double value = next.swing_up->weights.*weight *= factor;
      if (value < kLeastSwingWeight || value > kMostSwingWeight ||
          Interrupted())
        return false;
      next.swing_up->plans.clear();
      const std::optional<ControllerSettings> planned =
          judge_.AdoptSwingUp(next);
      const double cost = planned ? score_(*planned, kInfinity) : kInfinity;
      if (!(cost < best.score - 1e-3)) return false;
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

  // The search of the automatic design, under this goal. It reaches quite other
  // parts of the space than a descent from the given numbers, and other
  // solvers.
  std::vector<Candidate> Redesigns(const ControllerSettings& given, int jobs) {
    const DesignProblem open = Reopened(judge_.problem().With(given));
    // A law with parameters of its own needs the budget for a search of them
    // all.
    if (!UsesWeights(open) || !open.plugin().info.parameters.empty()) return {};
    try {
      std::vector<Candidate> found = Proposals(
          open,
          given.weights.value_or(
              StartBox(open.model.system, open.target, open.limits, open.region)
                  .BrysonWeights()),
          score_);
      // With more than two joints each proposal takes a search of its own.
      const std::int64_t most = open.info().joints() <= 2 ? 600 : 40;
      ImproveProposals(
          open, found, score_,
          {static_cast<int>(std::min<std::int64_t>(most, total_ * 4 / 5)),
           goal_.seed, jobs});
      return found;
    } catch (const InputError&) {
      return {};  // The given numbers may still be tuned.
    }
  }

  Judge judge_;
  const Experiment& base_ = judge_.base();
  const Goal& goal_ = judge_.goal();
  const Score score_ = [this](const ControllerSettings& candidate,
                              double /*bound*/) {
    if (Interrupted()) return kUnusable;
    {
      const std::lock_guard lock(mutex_);
      progress_(++done_, total_);
    }
    return judge_.Score(candidate);
  };
  std::mutex mutex_;
  std::function<void(std::int64_t, std::int64_t)> progress_;
  std::int64_t done_ = 0;
  std::int64_t total_ = 0;
};

Json PerformanceJson(const Performance& performance) {
  Json json{{kSettledShare, performance.settled_share()}};
  for (const auto& [name, value] : performance.figures) json[name] = value;
  json.update(MetricsJson(performance.worst()));
  return json;
}

}  // namespace

Json TunedJson(const Tuned& tuned) {
  Json json{{"objective", tuned.goal.objective},
            {"within_bounds", tuned.within_bounds()},
            {"improved", tuned.improved},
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
