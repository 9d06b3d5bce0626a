#include "kinshape/experiment/results.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "kinshape/experiment/loop_checks.h"
#include "kinshape/experiment/provenance.h"
#include "kinshape/host/locations.h"
#include "kinshape/model/feedback.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

std::filesystem::path PreparedLog(const HeldScenario& scenario,
                                  const std::filesystem::path& folder,
                                  OutputFiles& outputs) {
  ClearResultFolder(folder, outputs);
  scenario.Write(folder, outputs);
  return folder / "log.csv";
}

}  // namespace

std::string JsonText(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json ReadJson(const std::filesystem::path& file) {
  const auto shallow = [](int depth, Json::parse_event_t /*event*/,
                          Json& /*value*/) { return depth < kMaxNesting; };
  return Json::parse(ReadText(file, kMaxScenarioBytes), shallow,
                     /*allow_exceptions=*/false);
}

Json VersionsJson(const Experiment& experiment) {
  Json versions{{"kinshape", Version()}, {"mujoco", MujocoVersion()}};
  for (const PluginInfo& plugin : experiment.plugins)
    versions["plugins"][plugin.name] = plugin.version;
  return versions;
}

std::string AssumptionsText(const Scenario& scenario) {
  const Json assumed = LawJson(scenario)["assume"];
  std::vector<std::string> flaws;
  for (const auto& [name, value] : assumed.items()) {
    const std::vector<double> numbers(value.begin(), value.end());
    if (std::ranges::max(numbers) > 0 && name != "friction_velocity")
      flaws.push_back(name + " " +
                      (value.is_array() ? ShortList(numbers, 4)
                                        : fmt::format("{:.4g}", numbers[0])));
  }
  return flaws.empty() ? "no flaws" : Join(flaws);
}

Json LawJson(const Scenario& settings) {
  Json json{{"law", settings.law},
            {"law_parameters", settings.parameters},
            {"fallback_from", nullptr},
            {"weights", nullptr}};
  const Document written = WriteScenario(settings);
  for (const Node& flaw : written.Find("controller.assume")->children)
    json["assume"][flaw.key] = Json::parse(flaw.Inline());
  if (!settings.fallback_from.empty())
    json["fallback_from"] = settings.fallback_from;
  if (settings.weights)
    json["weights"] = {{"state", settings.weights->state},
                       {"input", settings.weights->input}};
  return json;
}

Json MetricsJson(const Summary& summary) {
  Json json = Json::object();
  for (const Metric& metric : summary.figures)
    json[metric.name] =
        metric.per_input ? Json(metric.values) : Json(metric.values[0]);
  return json;
}

Json SummaryJson(const Experiment& experiment, const Summary& summary) {
  Json json{{"format", kFormatVersion},
            {"kind", "run"},
            {"status", Name(summary.status)},
            {"reason", summary.reason},
            {"end_time", summary.end_time}};
  json.update(MetricsJson(summary));
  const Bounds& expect = experiment.scenario.expect;
  json.update(LawJson(experiment.scenario));
  if (experiment.own_controller)
    json.update({{"law", kOwnLaw},
                 {"law_parameters", Json::object()},
                 {"fallback_from", nullptr},
                 {"weights", nullptr}});
  json["settling_band"] = summary.settling_band;
  json["far_from_target"] = summary.far_from_target;
  json["expectations_met"] = MeetsExpectations(summary, expect);
  json["broken_expectations"] = BrokenBounds(summary, expect);
  json["skipped_expectations"] = SkippedBounds(summary, expect);
  json["warnings"] = summary.warnings;
  json.update(ProvenanceJson(experiment));
  return json;
}

Json FindingsJson(const std::vector<Finding>& findings) {
  Json rows = Json::array();
  for (const Finding& finding : findings) {
    rows.push_back({{"name", finding.name},
                    {"verdict", Name(finding.verdict)},
                    {"evidence", Name(finding.evidence)},
                    {"figure", finding.figure},
                    {"message", finding.message}});
  }
  return rows;
}

Json LinearJson(const Experiment& experiment) {
  const Law& law = *experiment.laws[0];
  Linearization model(law.system(), law.target());
  // A design hides the position of such a joint, but the machine still has it.
  for (const int joint : model.speed_only)
    model.a.row(joint) =
        Eigen::RowVectorXd::Unit(model.a.cols(), model.joints() + joint);
  Json json{{"holding_input", Span(model.holding_input)}};
  for (const auto& [name, matrix] :
       {std::pair("a", model.a), std::pair("b", model.b),
        std::pair("gain", MeasuredGain(law))}) {
    for (const auto& row : matrix.rowwise())
      json[name].push_back(std::vector<double>(row.begin(), row.end()));
  }
  for (const auto& pole : StatedPoles(experiment))
    json["poles"].push_back({pole.real(), pole.imag()});
  return json;
}

Json CheckJson(const Experiment& experiment,
               const std::vector<Finding>& findings) {
  Json json{{"format", kFormatVersion},
            {"valid", FirstFailure(findings) == nullptr},
            {"system", experiment.scenario.system.plugin},
            {"solver", experiment.scenario.solver.plugin},
            {"checks", FindingsJson(findings)}};
  json.update(LawJson(experiment.scenario));
  json["warnings"] = experiment.warnings;
  for (const Finding& finding : findings) {
    if (finding.check == Check::kMargin || finding.key == "region")
      json[finding.name] = finding.figure;
  }
  if (experiment.laws.empty()) return json;
  json.update(LinearJson(experiment));
  for (const Interval& extent : DomainExtent(*experiment.laws[0]))
    json["domain"].push_back(Json::array({extent.lower, extent.upper}));
  return json;
}

LogFormatter LogFormatterOf(const Experiment& experiment) {
  const Scenario& scenario = experiment.scenario;
  return LogFormatter(
      experiment.plant.WithMotors(), scenario.swing_up.has_value(),
      scenario.fallback_from.empty() || experiment.own_controller
          ? ""
          : scenario.law);
}

std::filesystem::path NewResultFolder(const std::string& name) {
  for (int number = 1;; ++number) {
    std::filesystem::path folder =
        number == 1 ? "runs/" + name : fmt::format("runs/{}-{}", name, number);
    std::error_code error;
    std::filesystem::create_directories(folder.parent_path(), error);
    if (!error && std::filesystem::create_directory(folder, error))
      return folder;
    if (error && !std::filesystem::exists(folder)) {
      throw InputError(
          fmt::format("cannot make {}: {}; choose a folder with --out",
                      folder.string(), error.message()));
    }
  }
}

void ClearResultFolder(const std::filesystem::path& folder,
                       OutputFiles& outputs) {
  for (const char* name : {"summary.json", "log.csv", "runs.csv",
                           "scenario.yaml", "report.html", kProvenanceFile}) {
    const std::filesystem::path file = folder / name;
    const bool there = std::filesystem::is_regular_file(file);
    if (there && !outputs.overwrite()) {
      throw InputError(
          fmt::format("{} already holds results ({}); choose another --out, or "
                      "add --force to overwrite them",
                      folder.string(), name));
    }
    outputs.Remove(file);
    // This throws if a run is still writing it.
    if (there && file.extension() == ".csv") RequireUnlocked(file);
  }
}

HeldScenario::HeldScenario(Document scenario)
    : scenario_(std::move(scenario)),
      copies_(scenario_, FileKeysOf(scenario_), "inputs") {}

void HeldScenario::Write(const std::filesystem::path& folder,
                         OutputFiles& outputs) const {
  copies_.AddTo(outputs, folder);
  outputs.Add(folder / "scenario.yaml", Yaml());
  outputs.Commit();
}

RunRecorder::RunRecorder(const Experiment& experiment,
                         const std::filesystem::path& folder,
                         OutputFiles outputs)
    : experiment_(experiment),
      folder_(folder),
      held_(FilledScenario(experiment)),
      log_(PreparedLog(held_, folder, outputs)),
      formatter_(LogFormatterOf(experiment)) {
  if (!log_.empty())
    throw InputError(folder.string() +
                     " was just taken by another run; choose another --out");
  log_.Append(formatter_.Header());
}

void RunRecorder::Record(const Sample& sample) {
  if (!sample.log_instant || sample.time == last_time_) return;
  last_time_ = sample.time;
  formatter_.AppendRow(sample, pending_);
  if (pending_.size() < 1 << 15) return;
  log_.Append(pending_);
  pending_.clear();
}

void RunRecorder::Finish(const Simulation& simulation) {
  Sample last = simulation.sample();
  last.log_instant = true;
  Record(last);
  log_.Append(pending_);
  pending_.clear();
  log_.Sync();
  Json summary = SummaryJson(experiment_, simulation.summary());
  RecordCopies(held_, summary);
  WriteAtomically(folder_ / "summary.json", JsonText(summary));
}

}  // namespace kinshape
