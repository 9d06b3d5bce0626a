// Finding the files that users name, and writing scenarios for them.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"
#include "kinshape/support/output_files.h"

namespace kinshape {

// `name` if it exists, else the shipped file of that name, such as
// vtol/paper.yaml.
std::filesystem::path FindInput(const std::string& name);

// Whether the file holds XML or a compiled model, and so no scenario.
bool IsModelFile(const std::filesystem::path& file);

// The file of the scenario of that name; for a folder, its scenario.yaml.
std::filesystem::path ScenarioFile(const std::string& name);
Document OpenScenario(const std::string& name);

// The files that the scenario names, with their includes and assets.
std::vector<std::filesystem::path> InputsOf(const Experiment& experiment);

// The scenario as every command writes it: with its defaults and its design
// filled in, with its formulas, and with absolute paths.
Document FilledScenario(const Experiment& experiment);

// Copies of the files that a scenario names, for a result that can be moved.
class InputCopies {
 public:
  // Places the files of these keys under `folder`, and makes `scenario` name
  // them there. Its paths must be absolute. Nothing is written.
  InputCopies(Document& scenario, const std::vector<std::string>& keys,
              const std::filesystem::path& folder);

  // Whether a copy differs from its original, as it does in an absolute path.
  bool edited() const { return edited_; }
  // A checksum, which is the same for copies of these copies.
  std::string digest() const;

  // Adds those that are not there yet. Relative places count from `base`.
  void AddTo(OutputFiles& outputs, const std::filesystem::path& base) const;

 private:
  std::map<std::filesystem::path, std::string> files_;
  bool edited_ = false;
};

// Adds the file unless it is there already, with these bytes.
void AddUnlessThere(const std::filesystem::path& file, const std::string& bytes,
                    OutputFiles& outputs);

// Writes `scenario` under a heading of comment lines, together with what
// `outputs` holds. Its paths must be absolute. A model from memory is written
// beside it.
void WriteScenarioFile(const std::filesystem::path& out,
                       const std::string& heading, Document scenario,
                       OutputFiles& outputs);

}  // namespace kinshape
