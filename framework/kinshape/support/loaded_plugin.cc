#include "kinshape/support/loaded_plugin.h"

#include <cmath>

#include <fmt/format.h>

#include "kinshape/support/cancellation.h"

namespace kinshape {

const char* Name(PluginKind kind) {
  if (kind == PluginKind::kLaw) return "law";
  return kind == PluginKind::kSystem ? "system" : "solver";
}

void MoveParameter(const ParameterSpec& spec, double x,
                   Parameters& parameters) {
  double& value =
      parameters.try_emplace(spec.name, spec.default_value).first->second;
  value = spec.tuning_step == 0 ? value * std::exp(x)
                                : value + spec.tuning_step * x;
  if (spec.range != Range::kAny) value = std::abs(value);
}

void RethrowNamed(std::string_view culprit) {
  try {
    throw;
  } catch (const Cancelled&) {
    throw;
  } catch (const PluginFault&) {
    throw;
  } catch (const InputError& error) {
    throw PluginFault(error.key(),
                      fmt::format("{}: {}", culprit, error.what()));
  } catch (const std::exception& error) {
    throw PluginFault(
        fmt::format("{} threw an exception: {}", culprit, error.what()));
  } catch (...) {
    throw PluginFault(
        fmt::format("{} threw an exception of an unknown type", culprit));
  }
}

std::string Describe(const LoadedPlugin& loaded) {
  return fmt::format("{} plugin '{}'", Name(loaded.kind()), loaded.info.name);
}

}  // namespace kinshape
