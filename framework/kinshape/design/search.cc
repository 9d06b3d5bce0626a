#include "kinshape/design/search.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "kinshape/design/design.h"
#include "kinshape/design/knob.h"
#include "kinshape/math/minimize.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Searched numbers are rounded, so that a filled-in scenario reads well.
constexpr int kSearchedDigits = 4;
constexpr int kWeightFactors = 4;

// The factors are on the inputs, the driven positions, the driven speeds and
// the free speeds. The free positions keep their weights.
Weights WithFactors(Weights weights, const SystemInfo& info,
                    const std::vector<double>& x) {
  const auto scale = [](double& weight, double steps) {
    weight = RoundToDigits(weight * std::exp(KNOB(WSTEP, 2) * steps), kSearchedDigits);
  };
  for (double& weight : weights.input) scale(weight, x[0]);
  for (int i = 0; i < info.joints(); ++i) {
    const bool free = info.IsFree(i);
    scale(weights.state[i], free ? 0 : x[1]);
    scale(weights.state[info.joints() + i], x[free ? 3 : 2]);
  }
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

Neighbourhood AroundProposal(const DesignProblem& open,
                             const ControllerSettings& center) {
  DesignProblem named = open;
  named.solver.plugin = center.solver.plugin;
  named.solver.named = true;
  const std::vector<ParameterSpec> varied = OpenParameters(named);
  const Proposer propose = named.plugin().law().Propose(named.ForLaw());
  if (!propose || !center.weights) return {};
  // A proposal may take a search of its own, and does not depend on `varied`.
  const auto known =
      std::make_shared<std::map<std::vector<double>, LawSettings>>();
  known->emplace(std::vector<double>(kWeightFactors), center);
  const auto at = [=, system = open.model.system](const std::vector<double>& x) {
    const std::vector<double> factors(x.begin(), x.begin() + kWeightFactors);
    if (!known->contains(factors))
      known->emplace(factors, propose(WithFactors(*center.weights,
                                                  system->info(), factors))[0]);
    LawSettings near = known->at(factors);
    near.solver.named = center.solver.named;
    const bool shapes = center.law == kShapingLaw;
    Parameters& parameters = shapes ? near.solver.parameters : near.parameters;
    const Parameters& first = shapes ? center.solver.parameters : center.parameters;
    for (std::size_t i = 0; i < varied.size(); ++i) {
      const ParameterSpec& spec = varied[i];
      double& value = parameters[spec.name];
      value = first.contains(spec.name) ? first.at(spec.name) : spec.default_value;
      MoveParameter(spec, KNOB(PSTEP, 1) * x[kWeightFactors + i], parameters);
      value = RoundToDigits(value, kSearchedDigits);
    }
    return near;
  };
  return {kWeightFactors + static_cast<int>(varied.size()), at};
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

Candidate Descend(const Neighbourhood& space, Candidate start,
                  const Score& score, int evaluations, std::uint64_t turn) {
  if (space.size == 0) return start;
  Eigen::MatrixXd axes = Eigen::MatrixXd::Identity(space.size, space.size);
  Random random(turn);
  const auto rotate = [&] {
    for (double& entry : axes.reshaped()) entry = random.Normal();
    for (int i = 0; i < space.size; ++i) {
      for (int j = 0; j < i; ++j)
        axes.col(i) -= axes.col(i).dot(axes.col(j)) * axes.col(j);
      axes.col(i).normalize();
    }
    axes *= random.Uniform(0.1, 1);
  };
  if (turn != 0) rotate();
  else if (KNOB(REV, 0)) axes = axes.rowwise().reverse().eval();
  Eigen::VectorXd x = Eigen::VectorXd::Zero(space.size);
  const auto improves = [&](const Eigen::VectorXd& step) {
    if (evaluations-- <= 0) return false;
    const Eigen::VectorXd next = x + step;
    try {
      const ControllerSettings settings =
          WithLaw(start.settings, space.at({next.begin(), next.end()}));
      const double bound = start.score - KNOB(GAIN, 1e-3) * std::min(1.0, std::abs(start.score));
      const double found = score(settings, bound);
      if (!(found < bound)) return false;
      start = {settings, found, std::make_shared<Candidate>(start)};
    } catch (const InputError&) {
      return false;  // The law has no design there.
    }
    x = next;
    return true;
  };
  if (turn != 0 && KNOB(NM, 0)) {
    const Candidate origin = start;
    const auto at = [&](const std::vector<double>& y) {
      const Eigen::VectorXd t = axes * Eigen::Map<const Eigen::VectorXd>(y.data(), space.size);
      return WithLaw(origin.settings, space.at({t.begin(), t.end()}));
    };
    const Minimum m = Minimize([&](const std::vector<double>& y, std::vector<double>&) { return score(at(y), kInfinity); },
        std::vector<double>(space.size), {Search::kSimplex, evaluations, 0.8});
    return m.cost < start.score ? Candidate{at(m.x), m.cost} : start;
  }
  while (evaluations > 0) {
    const Eigen::VectorXd before = x;
    int moves = 0;
    for (auto axis : axes.colwise()) {
      const bool moved = improves(axis) || improves(axis *= -1);
      axis *= moved ? KNOB(GROW, 1.2) : KNOB(SHRINK, 0.5);
      moves += moved ? 1 : 0;
    }
    // The way of the whole round may follow a valley that no axis does.
    while (moves > 1 && improves(KNOB(PATT, 0.5) * (x - before))) {
    }
    if (axes.cwiseAbs().maxCoeff() < KNOB(SMALL, 0.02)) rotate();
  }
  return start;
}

void ImproveProposals(const DesignProblem& open,
                      std::vector<Candidate>& proposals, const Score& score,
                      int evaluations) {
  if (evaluations <= 0) return;
  // A search needs a number of steps that grows as the square of its size.
  std::vector<Neighbourhood> spaces;
  int squares = 0;
  for (const Candidate& proposal : proposals) {
    spaces.push_back(AroundProposal(open, proposal.settings));
    squares += spaces.back().size * spaces.back().size;
  }
  for (std::size_t i = 0; i < proposals.size(); ++i) {
    const int size = spaces[i].size;
    proposals[i] = Descend(spaces[i], proposals[i], score, evaluations * size * size / std::max(1, squares));
  }
}

}  // namespace kinshape
