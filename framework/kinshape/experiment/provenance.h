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

// A copy whose paths were edited has another checksum than its scene. This adds
// that of the copies to `provenance` then, so that they count as unchanged.
void RecordCopies(const HeldScenario& held, Json& provenance);

// Reads a result folder's provenance. Returns null if that is missing.
Json RecordedProvenance(const std::filesystem::path& folder);

// Names what differs from `recorded`, such as "the scene". Only what was
// recorded is compared.
std::vector<std::string> ChangesSince(const Json& recorded,
                                      const Experiment& experiment);

}  // namespace kinshape
