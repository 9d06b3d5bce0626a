// The folder of a run: scenario.yaml, log.csv and summary.json.
#pragma once

#include <filesystem>
#include <string>

#include <nlohmann/json_fwd.hpp>

#include "kinshape/experiment/experiment.h"
#include "kinshape/experiment/log.h"
#include "kinshape/support/files.h"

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

// Makes `folder`. If it holds results, throws InputError, or with `overwrite`
// removes them.
void PrepareResultFolder(const std::filesystem::path& folder, bool overwrite);

// Writes a run as it goes. Failures to write throw OutputError.
class RunRecorder {
 public:
  // Prepares the folder and writes scenario.yaml.
  RunRecorder(const Experiment& experiment, const std::filesystem::path& folder,
              bool overwrite);

  // Call with the first sample and after every step. It picks the log instants.
  void Record(const Sample& sample);

  // Ends the log with the simulation's last sample, and writes summary.json.
  void Finish(const Simulation& simulation);

 private:
  Experiment experiment_;
  std::filesystem::path folder_;
  LineFile log_;
  LogFormatter formatter_;
  std::string pending_;
  double last_time_ = -1;
};

}  // namespace kinshape
