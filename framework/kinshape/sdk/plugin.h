#pragma once

#include <cmath>
#include <map>
#include <string>
#include <vector>

namespace kinshape {

// Raised whenever the layout of a type in the SDK changes. A plugin built for
// another version is refused before any of its objects is touched.
inline constexpr int kInterfaceVersion = 10;

enum class Range { kAny, kPositive, kNonNegative };

struct ParameterSpec {
  std::string name;
  // For a solver or a law it may be NaN. The parameter then has no default, and
  // is designed: see SolverPlugin::FirstGuess and LawPlugin::Propose.
  double default_value = 0;
  std::string unit;
  std::string meaning;
  Range range = Range::kAny;
  // If this is not zero, the automatic design and `tune` vary this parameter of
  // a solver or a law, and take a change of this size as a large one.
  double tuning_step = 0;

  bool designed() const { return std::isnan(default_value); }
};

// A value for every declared parameter, each within its range. One without a
// default is missing until it is given or designed.
using Parameters = std::map<std::string, double>;

struct PluginInfo {
  std::string name;
  std::string version;
  std::string summary;
  std::vector<ParameterSpec> parameters = {};
  // The equations that define a solver's or a law's design, which `formulas`
  // prints. Write them as in "u = -K_p q - R^-1 B^T v".
  std::vector<std::string> equations = {};
};

enum class PluginKind { kSystem, kSolver, kLaw };

// The base of SystemPlugin, SolverPlugin and LawPlugin. All methods must be
// thread-safe.
class Plugin {
 public:
  virtual ~Plugin() = default;
  virtual PluginKind kind() const = 0;
  virtual PluginInfo info() const = 0;
};

// A call of this compiles only for a member function of this type.
template <class Signature, class Class>
void HasSignature(Signature Class::*member);

}  // namespace kinshape

// An optional function of a plugin that has the right name and another
// signature overrides nothing, and would never be called. This refuses it.
#define KINSHAPE_CHECK_SIGNATURE(Type, Result, name, ...)                     \
  static_assert(                                                              \
      !requires { &Type::name; } ||                                           \
          requires { HasSignature<Result(__VA_ARGS__) const>(&Type::name); }, \
      "declare it as: " #Result " " #name "(" #__VA_ARGS__ ") const override")

// Exports one plugin from a shared library. The argument is an expression that
// makes it, such as MySolver().
#define KINSHAPE_EXPORT_PLUGIN(...)                                           \
  extern "C" __attribute__((visibility("default"))) int                       \
  kinshape_interface_version() {                                              \
    return ::kinshape::kInterfaceVersion;                                     \
  }                                                                           \
  extern "C" __attribute__((visibility("default"))) const ::kinshape::Plugin* \
  kinshape_plugin() {                                                         \
    static const auto kPlugin = __VA_ARGS__;                                  \
    ::kinshape::CheckSignatures(kPlugin);                                     \
    return &kPlugin;                                                          \
  }
