// Calls into plugins, wrapped so that whatever goes wrong names the plugin.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "kinshape/host/registry.h"

namespace kinshape {

// Turns the exception being handled into an InputError that names `culprit`.
[[noreturn]] void RethrowNamed(std::string_view culprit);

template <class Call>
auto Guarded(std::string_view culprit, const Call& call) {
  try {
    return call();
  } catch (...) {
    RethrowNamed(culprit);
  }
}

// Returns a name for messages, such as "system plugin 'pendubot'".
std::string Describe(const LoadedPlugin& loaded);

// Creates the system. Throws InputError if its SystemInfo is not valid.
std::shared_ptr<const System> CreateSystem(const LoadedPlugin& loaded,
                                           const SystemRequest& request);

// Says what is wrong with the model at `q`, such as an M that is not positive
// definite. Returns "" if nothing is.
std::string ModelFault(const System& system, const Vector& q);

std::string SolverObstacle(const LoadedPlugin& loaded, const Problem& problem);
Answer SolverAnswer(const LoadedPlugin& loaded, const Problem& problem);
Parameters FirstGuess(const LoadedPlugin& loaded, const Problem& problem);
std::shared_ptr<const Solution> Solve(const LoadedPlugin& loaded,
                                      const Problem& problem);

}  // namespace kinshape
