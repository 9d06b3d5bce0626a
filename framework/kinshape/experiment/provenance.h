// What results depend on besides their scenario.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "kinshape/experiment/results.h"

namespace kinshape {

// A sweep writes this file first, since its summary comes only at the end.
inline constexpr const char* kProvenanceFile = "provenance.json";

// `versions`, and the `digests` of the scene's and the plugins' files.
Json ProvenanceJson(const Experiment& experiment);

// Reads a result folder's provenance. Returns null if that is missing.
Json RecordedProvenance(const std::filesystem::path& folder);

// Names what differs from `recorded`, such as "the scene". Only what was
// recorded is compared.
std::vector<std::string> ChangesSince(const Json& recorded,
                                      const Experiment& experiment);

}  // namespace kinshape
