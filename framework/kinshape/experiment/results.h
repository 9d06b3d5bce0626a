// The folder of a run: scenario.yaml with its inputs, log.csv and summary.json.
#pragma once

#include <filesystem>
#include <string>

#include <nlohmann/json_fwd.hpp>

#include "kinshape/experiment/experiment.h"
#include "kinshape/experiment/log.h"
#include "kinshape/experiment/scenario_files.h"

namespace kinshape {

using Json = nlohmann::ordered_json;

// Indented text that is valid whatever bytes its strings hold.
std::string JsonText(const Json& json);

// Returns a non-object for a damaged file, and throws InputError if unreadable.
Json ReadJson(const std::filesystem::path& file);

Json VersionsJson(const Experiment& experiment);
// `law`, its `parameters`, `fallback_from`, and what the design was told: the
// `weights`, and the flaws to `assume`.
Json LawJson(const Scenario& settings);
// Lists the assumed flaws that are not zero.
std::string AssumptionsText(const Scenario& scenario);
Json MetricsJson(const Summary& summary);
Json SummaryJson(const Experiment& experiment, const Summary& summary);
Json FindingsJson(const std::vector<Finding>& findings);
// The machine's A and B at the first target, the law's gain, and the poles of
// the stated loop.
Json LinearJson(const Experiment& experiment);
Json CheckJson(const Experiment& experiment,
               const std::vector<Finding>& findings);

LogFormatter LogFormatterOf(const Experiment& experiment);

// Makes and returns the first free one of runs/NAME, runs/NAME-2, ...
std::filesystem::path NewResultFolder(const std::string& name);

// Throws InputError unless results may and can be written in `folder`. The
// next Commit removes those that it holds.
void ClearResultFolder(const std::filesystem::path& folder,
                       OutputFiles& outputs);

// A scenario as a result folder holds it, with copies of the files it names.
class HeldScenario {
 public:
  // The paths of `scenario` must be absolute.
  explicit HeldScenario(Document scenario);

  std::string Yaml() const { return scenario_.Yaml(); }
  const InputCopies& copies() const { return copies_; }

  // Writes it in place of the results in `folder`, with what `outputs` holds.
  void Write(const std::filesystem::path& folder, OutputFiles& outputs) const;

 private:
  Document scenario_;
  InputCopies copies_;
};

// Writes a run as it goes. Failures to write throw OutputError.
class RunRecorder {
 public:
  // Clears the folder, and writes scenario.yaml with its inputs.
  RunRecorder(const Experiment& experiment, const std::filesystem::path& folder,
              OutputFiles outputs);

  // Call with the first sample and after every step. It picks the log instants.
  void Record(const Sample& sample);

  // Ends the log with the simulation's last sample, and writes summary.json.
  void Finish(const Simulation& simulation);

 private:
  Experiment experiment_;
  std::filesystem::path folder_;
  HeldScenario held_;
  LineFile log_;
  LogFormatter formatter_;
  std::string pending_;
  double last_time_ = -1;
};

}  // namespace kinshape
