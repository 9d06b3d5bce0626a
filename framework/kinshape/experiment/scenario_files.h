// Finding the files that users name, and writing scenarios for them.
#pragma once

#include <filesystem>
#include <string>

#include "kinshape/scenario/document.h"

namespace kinshape {

// `name` if it exists, else the shipped file of that name, such as
// vtol/paper.yaml.
std::filesystem::path FindInput(const std::string& name);

// Whether the file holds XML or a compiled model, and so no scenario.
bool IsModelFile(const std::filesystem::path& file);

// The scenario of that name; for a folder, its scenario.yaml.
Document OpenScenario(const std::string& name);

// Writes `scenario` under a heading of comment lines.
void WriteScenarioFile(const std::filesystem::path& out,
                       const std::string& heading, Document scenario);

}  // namespace kinshape
