// A plugin that has been found, and calls into it that name it if they fail.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "kinshape/sdk/law_plugin.h"

namespace kinshape {

struct LoadedPlugin {
  PluginInfo info;
  std::filesystem::path file;  // Empty for one that is built in.
  const Plugin* plugin = nullptr;

  PluginKind kind() const { return plugin->kind(); }
  const SystemPlugin& system() const {
    return static_cast<const SystemPlugin&>(*plugin);
  }
  const SolverPlugin& solver() const {
    return static_cast<const SolverPlugin&>(*plugin);
  }
  const LawPlugin& law() const {
    return static_cast<const LawPlugin&>(*plugin);
  }
};

const char* Name(PluginKind kind);

// Moves a parameter by `x` of its tuning steps, or without a step by the factor
// exp(x).
void MoveParameter(const ParameterSpec& spec, double x, Parameters& parameters);

// An error that names its plugin already. It passes through outer guards
// unchanged, so a solver is not blamed for a system's fault.
class PluginFault : public InputError {
 public:
  using InputError::InputError;
};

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

}  // namespace kinshape
