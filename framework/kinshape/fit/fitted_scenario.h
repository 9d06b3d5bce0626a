// The whole of `kinshape fit`: the logs are read and fitted, and the result is
// made into a scenario.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "kinshape/experiment/results.h"
#include "kinshape/fit/fit.h"

namespace kinshape::fit {

struct FittedScenario {
  Fit fit;
  // It has been designed, but need not be valid. Its document is the result.
  Experiment experiment;
  std::filesystem::path model_file = {};  // Empty unless one was written.
};

// With `out`, it writes the scenario there, and a model file's numbers as MJCF
// beside it. Without, those numbers stand under the scenario's `system`. Throws
// InputError before any work if `outputs` refuses these files.
FittedScenario FitScenario(const Document& document,
                           const std::vector<std::filesystem::path>& logs,
                           const std::optional<std::filesystem::path>& out,
                           OutputFiles outputs, const ParallelOptions& parallel,
                           Workbench& workbench);

Json FittedJson(const FittedScenario& fitted);

}  // namespace kinshape::fit
