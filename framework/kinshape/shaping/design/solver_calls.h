// Calls into a solver, wrapped so that whatever goes wrong names it.
#pragma once

#include "kinshape/support/loaded_plugin.h"

namespace kinshape {

std::string SolverObstacle(const LoadedPlugin& loaded, const Problem& problem);
Answer SolverAnswer(const LoadedPlugin& loaded, const Problem& problem);
Parameters FirstGuess(const LoadedPlugin& loaded, const Problem& problem);
std::shared_ptr<const Solution> Solve(const LoadedPlugin& loaded,
                                      const Problem& problem);

}  // namespace kinshape
