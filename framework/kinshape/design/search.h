// The search for a law's numbers, which the automatic design and `tune` share.
// They differ in their scores and their budgets.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "kinshape/design/problem.h"

namespace kinshape {

// The score of a design that cannot be built or is unstable.
inline constexpr double kUnusable = 1e6;

struct Candidate {
  ControllerSettings settings;  // They leave no number of the law open.
  double score = kUnusable;     // Lower is better.
  std::shared_ptr<const Candidate> previous =
      {};  // The one that it improved on.
};

// Once it is sure to reach `bound`, a score may return any number from there
// up.
using Score = std::function<double(const ControllerSettings&, double bound)>;

// The designs that the law proposes for these weights, which are one for each
// solver that applies. Throws InputError if the problem cannot be used.
std::vector<Candidate> Proposals(const DesignProblem& open,
                                 const Weights& weights, const Score& score);

// Coordinates for all the numbers of a complete design.
Neighbourhood AroundNumbers(const DesignProblem& center);

struct Effort {
  int evaluations;
  std::uint64_t seed = 0;
  int jobs = 1;  // The result does not depend on it.
};

// Searches from `start`, which is at the origin of `space`. Scores jump where a
// start is lost, so it uses no derivatives: a small effort goes into a compass
// search, and a large one into an evolution strategy.
Candidate Improve(const Neighbourhood& space, const Candidate& start,
                  const Score& score, const Effort& effort);

// Improves each proposal, and shares the evaluations among them.
void ImproveProposals(const DesignProblem& open,
                      std::vector<Candidate>& proposals, const Score& score,
                      const Effort& effort);

}  // namespace kinshape
