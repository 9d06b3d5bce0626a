// Which solver plugin a shaping design goes to.
#pragma once

#include "kinshape/model/mechanics.h"
#include "kinshape/shaping/plugin.h"

namespace kinshape {

// A problem with the solvers that it may go to.
struct ShapingProblem : LawProblem {
  const ShapingPlugin& plugin;

  const SystemInfo& info() const { return system->info(); }
  Linearization AtTarget() const { return {*system, target}; }
  ShapingProblem With(const LawSettings& settings) const {
    ShapingProblem other = *this;
    static_cast<LawSettings&>(other) = settings;
    return other;
  }
};

// If `parameters` have no Md, the problem gets the machine's own M.
Problem PoseProblem(const ShapingProblem& problem,
                    const DesignParameters& parameters);

// The solver that the scenario names, or else the simplest that applies. Throws
// InputError, saying which one applies, if that one does not.
const LoadedPlugin& ChooseSolver(const ShapingProblem& problem,
                                 const Problem& matching);

// The solver that the scenario names, or else all that apply at every target,
// the simplest first. Throws as ChooseSolver does if there is none.
std::vector<const LoadedPlugin*> SolversThatApply(
    const ShapingProblem& problem);

// The reason of each solver if none applies, and otherwise "".
std::string WhyNoSolver(const ShapingProblem& problem);

// What ChooseSolver gives for these numbers; null where it would throw.
const LoadedPlugin* SolverFor(const ShapingProblem& problem,
                              const DesignParameters& parameters);

// The answer of the scenario's solver, or the usual one for such a machine if
// it names none.
Answer ExpectedAnswer(const ShapingProblem& problem);

// `settings` with this solver, and its defaults for the parameters not given.
LawSettings WithSolver(LawSettings settings, const LoadedPlugin& solver);

// Returns the problem's complete settings with each solver that may be chosen
// for them: the simplest first, then those that widen the domain.
std::vector<LawSettings> WithEachSolver(const ShapingProblem& problem);

// Calls into a solver, which name it if they fail.
std::string SolverObstacle(const LoadedPlugin& loaded, const Problem& problem);
Answer SolverAnswer(const LoadedPlugin& loaded, const Problem& problem);
Parameters FirstGuess(const LoadedPlugin& loaded, const Problem& problem);
std::shared_ptr<const Solution> Solve(const LoadedPlugin& loaded,
                                      const Problem& problem);

}  // namespace kinshape
