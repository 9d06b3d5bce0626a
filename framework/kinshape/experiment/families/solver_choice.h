// Which solver plugin a shaping design goes to.
#pragma once

#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// If `parameters` have no Md, the problem gets the machine's own M.
Problem PoseProblem(const DesignProblem& problem,
                    const DesignParameters& parameters);

// The solver that the scenario names, or else the simplest that applies. Throws
// InputError, saying which one applies, if that one does not.
const LoadedPlugin& ChooseSolver(const DesignProblem& problem,
                                 const Problem& matching);

// The solver that the scenario names, or else all that apply at every target,
// the simplest first. Throws as ChooseSolver does if there is none.
std::vector<const LoadedPlugin*> SolversThatApply(const DesignProblem& problem);

// The reason of each solver if none applies, and otherwise "".
std::string WhyNoSolver(const DesignProblem& problem);

// What ChooseSolver gives for these numbers; null where it would throw.
const LoadedPlugin* SolverFor(const DesignProblem& problem,
                              const DesignParameters& parameters);

// The answer of the scenario's solver, or the usual one for such a machine if
// it names none.
Answer ExpectedAnswer(const DesignProblem& problem);

// `settings` with this solver, and its defaults for the parameters not given.
ControllerSettings WithSolver(ControllerSettings settings,
                              const LoadedPlugin& solver);

// Returns the problem's complete settings with each solver that may be chosen
// for them: the simplest first, then those that widen the domain.
std::vector<ControllerSettings> WithEachSolver(const DesignProblem& problem);

}  // namespace kinshape
