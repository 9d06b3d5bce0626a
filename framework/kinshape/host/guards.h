// Calls into plugins, wrapped so that whatever goes wrong names the plugin.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "kinshape/host/registry.h"

namespace kinshape {

// Creates the system. Throws InputError if its SystemInfo is not valid.
std::shared_ptr<const System> CreateSystem(const LoadedPlugin& loaded,
                                           const SystemRequest& request);

// Says what is wrong with the model at `q`, such as an M that is not positive
// definite. Returns "" if nothing is.
std::string ModelFault(const System& system, const Vector& q);

// Names an output that the system declares and writes at none of the `places`.
// Returns "" if there is none.
std::string OutputFault(const System& system,
                        const std::vector<Vector>& places);

// The same plugin, but what goes wrong in it or in its laws names it.
std::shared_ptr<const LawPlugin> GuardLawPlugin(const LoadedPlugin& loaded);

}  // namespace kinshape
