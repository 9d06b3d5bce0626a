#include "kinshape/design/search.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "kinshape/design/design.h"
#include "kinshape/math/evolution.h"
#include "kinshape/support/interrupt.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Searched numbers are rounded, so that a filled-in scenario reads well.
constexpr int kSearchedDigits = 4;
constexpr int kWeightFactors = 4;

// The factors are on the inputs, the driven positions, the driven speeds and
// the free speeds. Any further ones are on the weights of the state, one by
// one.
Weights WithFactors(Weights weights, const SystemInfo& info,
                    const std::vector<double>& x) {
  const auto scale = [](double& weight, double steps) {
    weight = RoundToDigits(weight * std::exp(2 * steps), kSearchedDigits);
  };
  for (double& weight : weights.input) scale(weight, x[0]);
  for (int i = 0; i < info.joints(); ++i) {
    const bool free = info.IsFree(i);
    scale(weights.state[i], free ? 0 : x[1]);
    scale(weights.state[info.joints() + i], x[free ? 3 : 2]);
  }
  for (std::size_t i = kWeightFactors; i < x.size(); ++i)
    scale(weights.state[i - kWeightFactors], x[i]);
  return weights;
}

// Those of the law, or of its solver unless some of the shape is given.
std::vector<ParameterSpec> OpenParameters(const DesignProblem& open) {
  if (open.law == kShapingLaw && !LeavesAllOpen(open)) return {};
  std::vector<ParameterSpec> specs =
      (open.law == kShapingLaw
           ? open.registry.shaping().Solver(open.solver.plugin)
           : open.plugin())
          .info.parameters;
  std::erase_if(specs, [&](const ParameterSpec& spec) {
    return spec.tuning_step == 0 || spec.designed() ||
           std::ranges::count(open.given_parameters, spec.name) > 0;
  });
  return specs;
}

// Returns nullopt if the law has no design at `x`.
std::optional<ControllerSettings> DesignAt(const Neighbourhood& space,
                                           const Candidate& base,
                                           const std::vector<double>& x) try {
  return WithLaw(base.settings, space.at(x));
} catch (const InputError&) {
  return std::nullopt;
}

// This is a compass search, which tries each axis in turn.
Candidate Descend(const Neighbourhood& space, Candidate best,
                  const Score& score, int evaluations) {
  constexpr double kLeastGain = 1e-3;
  constexpr double kShortestStep = 0.02;
  Eigen::MatrixXd axes = Eigen::MatrixXd::Identity(space.size, space.size);
  Eigen::VectorXd x = Eigen::VectorXd::Zero(space.size);
  const auto improves = [&](const Eigen::VectorXd& step) {
    if (evaluations-- <= 0) return false;
    const Eigen::VectorXd next = x + step;
    const auto settings = DesignAt(space, best, {next.begin(), next.end()});
    const double bound =
        best.score - kLeastGain * std::min(1.0, std::abs(best.score));
    const double found = settings ? score(*settings, bound) : kUnusable;
    if (!(found < bound)) return false;
    best = {*settings, found, std::make_shared<Candidate>(best)};
    x = next;
    return true;
  };
  while (evaluations > 0 && axes.cwiseAbs().maxCoeff() >= kShortestStep) {
    const Eigen::VectorXd back = -x;
    int moves = 0;
    for (auto axis : axes.colwise()) {
      const bool moved = improves(axis) || improves(axis *= -1);
      axis *= moved ? 1.2 : 0.5;
      moves += moved ? 1 : 0;
    }
    // The way of the whole round may follow a valley that no axis does.
    while (moves > 1 && improves(0.5 * (x + back))) {
    }
  }
  return best;
}

Candidate Evolve(const Neighbourhood& space, Candidate best, const Score& score,
                 const Effort& effort) {
  constexpr double kFinestSpread = 0.003;
  constexpr double kFirstSpread = 0.8;
  Evolution evolution(space.size, kFirstSpread, effort.seed);
  for (int left = effort.evaluations;
       evolution.spread() > kFinestSpread && !Interrupted();) {
    std::vector<std::optional<ControllerSettings>> generation;
    for (const std::vector<double>& x : evolution.Draw())
      generation.push_back(DesignAt(space, best, x));
    left -= static_cast<int>(generation.size());
    if (left < 0) break;
    std::vector<double> scores(generation.size(), kUnusable);
    ForEach(std::ssize(scores), effort.jobs,
            [&](std::int64_t i, int /*worker*/) {
              if (generation[i]) scores[i] = score(*generation[i], kInfinity);
            });
    const auto least = std::ranges::min_element(scores);
    if (*least < best.score)
      best = {*generation[least - scores.begin()], *least,
              std::make_shared<Candidate>(best)};
    evolution.Learn(scores);
  }
  return best;
}

// Coordinates round a proposal, which keep what `open` gives: four factors on
// the weights, and each open parameter that has a tuning step.
Neighbourhood AroundProposal(const DesignProblem& open,
                             const ControllerSettings& center) {
  DesignProblem named = open;
  named.solver.plugin = center.solver.plugin;
  named.solver.named = true;
  const std::vector<ParameterSpec> varied = OpenParameters(named);
  const Proposer propose = named.plugin().law().Propose(named.ForLaw());
  if (!propose || !center.weights) return {};
  // The LQR is quick enough to try that each of its joints can have its own.
  const int joints = open.info().joints();
  const int count =
      kWeightFactors + (center.law == kLqrLaw && joints > 2 ? 2 * joints : 0);
  // A proposal may take a search of its own, and does not depend on `varied`.
  const auto known =
      std::make_shared<std::map<std::vector<double>, LawSettings>>();
  known->emplace(std::vector<double>(count), center);
  const auto at = [=,
                   system = open.model.system](const std::vector<double>& x) {
    const std::vector<double> factors(x.begin(), x.begin() + count);
    if (!known->contains(factors))
      known->emplace(factors, propose(WithFactors(*center.weights,
                                                  system->info(), factors))[0]);
    LawSettings near = known->at(factors);
    near.solver.named = center.solver.named;
    const bool shapes = center.law == kShapingLaw;
    Parameters& parameters = shapes ? near.solver.parameters : near.parameters;
    const Parameters& first =
        shapes ? center.solver.parameters : center.parameters;
    for (std::size_t i = 0; i < varied.size(); ++i) {
      const ParameterSpec& spec = varied[i];
      double& value = parameters[spec.name];
      value =
          first.contains(spec.name) ? first.at(spec.name) : spec.default_value;
      MoveParameter(spec, x[count + i], parameters);
      value = RoundToDigits(value, kSearchedDigits);
    }
    return near;
  };
  return {count + static_cast<int>(varied.size()), at};
}

}  // namespace

std::vector<Candidate> Proposals(const DesignProblem& open,
                                 const Weights& weights, const Score& score) {
  DesignProblem unweighted = open;
  unweighted.weights.reset();
  std::vector<Candidate> proposals;
  for (const LawSettings& numbers :
       open.plugin().law().Propose(unweighted.ForLaw())(weights)) {
    const ControllerSettings settings = WithLaw(open, numbers);
    proposals.push_back({settings, score(settings, kInfinity)});
  }
  return proposals;
}

Neighbourhood AroundNumbers(const DesignProblem& center) {
  if (const auto own = center.plugin().law().Around(center.ForLaw()))
    return *own;
  std::vector<ParameterSpec> varied = center.plugin().info.parameters;
  std::erase_if(varied, [](const ParameterSpec& spec) {
    return spec.tuning_step == 0 && spec.range != Range::kPositive;
  });
  const SystemInfo& info = center.info();
  const int weights = center.weights && UsesWeights(center)
                          ? 2 * info.joints() + info.input_count()
                          : 0;
  return {weights + static_cast<int>(varied.size()),
          [weights, varied,
           settings = LawSettings(center)](const std::vector<double>& x) {
            LawSettings near = settings;
            if (weights > 0) near.weights = ScaleWeights(*near.weights, x);
            for (std::size_t i = 0; i < varied.size(); ++i)
              MoveParameter(varied[i], x[weights + i], near.parameters);
            return near;
          }};
}

Candidate Improve(const Neighbourhood& space, const Candidate& start,
                  const Score& score, const Effort& effort) {
  // With fewer evaluations, an evolution has no time to learn its steps.
  constexpr int kLeastPerCoordinate = 16;
  if (space.size == 0) return start;
  return effort.evaluations < kLeastPerCoordinate * space.size
             ? Descend(space, start, score, effort.evaluations)
             : Evolve(space, start, score, effort);
}

void ImproveProposals(const DesignProblem& open,
                      std::vector<Candidate>& proposals, const Score& score,
                      const Effort& effort) {
  if (effort.evaluations <= 0) return;
  // A search needs a number of steps that grows as the square of its size.
  std::vector<Neighbourhood> spaces;
  int squares = 0;
  for (const Candidate& proposal : proposals) {
    spaces.push_back(AroundProposal(open, proposal.settings));
    squares += spaces.back().size * spaces.back().size;
  }
  for (std::size_t i = 0; i < proposals.size(); ++i) {
    Effort part = effort;
    part.evaluations = effort.evaluations * spaces[i].size * spaces[i].size /
                       std::max(1, squares);
    proposals[i] = Improve(spaces[i], proposals[i], score, part);
  }
}

}  // namespace kinshape
