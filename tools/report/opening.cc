// The title, the verdict and the description at the top of a report.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/support/names.h"
#include "kinshape/support/text.h"
#include "report/names.h"
#include "report/sections.h"

namespace kinshape::report {
namespace {

std::string MachineName(const Folder& folder) {
  if (!folder.experiment) {
    const Node* plugin = folder.document.Find("system.plugin");
    return plugin != nullptr ? plugin->text : folder.name;
  }
  const SystemChoice& system = folder.experiment->scenario.system;
  if (system.plugin == "scene")
    return std::filesystem::path(system.request.scene_path).stem();
  if (!system.request.typed) return system.plugin;
  return ListInWords(NamesOf(folder.info().coordinates));
}

// Returns NaN if the key is null or missing.
double NumberIn(const Json& summary, const char* key) {
  return summary.contains(key) && summary[key].is_number()
             ? summary[key].get<double>()
             : kNaN;
}

std::vector<std::string> TextsIn(const Json& summary, const char* key) {
  std::vector<std::string> texts;
  for (const Json& text : summary.value(key, Json())) {
    if (text.is_string() && !text.get<std::string>().empty())
      texts.push_back(text);
  }
  return texts;
}

std::pair<Verdict, std::string> Outcome(const Json& summary) {
  if (!summary.contains("status"))
    return {Verdict::kWarn, "The run has no summary, so there is no verdict."};
  const double end = NumberIn(summary, "end_time");
  if (summary["status"] != "completed") {
    return {
        summary["status"] == "interrupted" ? Verdict::kWarn : Verdict::kFail,
        "The run stops early: " + Join(TextsIn(summary, "reason")) + "."};
  }
  const bool far = summary.value("far_from_target", Json()) == true;
  if (const double error = NumberIn(summary, kTrackingError);
      !std::isnan(error)) {
    return {far ? Verdict::kFail : Verdict::kPass,
            fmt::format("In the second half of the run the machine stays "
                        "within {:.2g} of its path.",
                        error)};
  }
  const double settling = NumberIn(summary, "settling_time");
  if (std::isnan(settling)) {
    return {far ? Verdict::kFail : Verdict::kWarn,
            fmt::format("The machine does not settle in the {:.3g} s of the "
                        "run: it ends {:.3g} from its target.",
                        end, NumberIn(summary, "final_error"))};
  }
  const double swing = NumberIn(summary, kSwingUpTime);
  return {
      Verdict::kPass,
      fmt::format("The machine {}reaches its target and settles in {:.3g} s.",
                  swing > 0 ? "swings up, " : "", settling)};
}

std::string PeakInputs(const Folder& run) {
  std::vector<std::string> peaks;
  const Json values = run.summary.value("peak_input", Json());
  const std::vector<Input>& inputs = run.info().inputs;
  for (std::size_t i = 0; i < std::min(values.size(), inputs.size()); ++i) {
    if (!values.is_array() || !values[i].is_number()) continue;
    peaks.push_back(
        Trim(
            fmt::format("{:.4g} {}", values[i].get<double>(), inputs[i].unit)) +
        (inputs.size() > 1 ? " for " + WithArticle(inputs[i].name) : ""));
  }
  return peaks.empty() ? ""
                       : " The largest input is " + ListInWords(peaks) + ".";
}

}  // namespace

std::string TitleOf(const std::vector<Folder>& folders) {
  std::vector<std::string> names;
  for (const Folder& folder : folders) {
    if (const std::string name = MachineName(folder);
        std::ranges::count(names, name) == 0)
      names.push_back(name);
  }
  const Folder& first = folders[0];
  const bool described = names.size() == 1 && first.experiment &&
                         first.experiment->scenario.system.plugin == names[0];
  const std::string summary =
      described ? first.experiment->plugins[0].summary : "";
  if (!summary.empty())
    return Capitalized(summary.substr(0, summary.find(';'))) + " (" + names[0] +
           ")";
  std::string title = Capitalized(ListInWords(names));
  std::ranges::replace(title, '_', ' ');
  return title;
}

void AddVerdict(const Folder& run, bool named, Page& page) {
  auto [verdict, text] = Outcome(run.summary);
  text += PeakInputs(run);
  if (const auto broken = TextsIn(run.summary, "broken_expectations");
      !broken.empty() && run.summary.value("status", Json()) == "completed") {
    verdict = Verdict::kFail;
    text += " It misses what the scenario expects: " + Join(broken, "; ") + ".";
  } else if (verdict == Verdict::kPass && run.experiment &&
             !run.experiment->scenario.expect.empty()) {
    text += " All that the scenario expects holds.";
  }
  page.AddVerdict(verdict, (named ? run.name + ": " : "") + text);
  for (const std::string& warning : TextsIn(run.summary, "warnings"))
    page.AddText("Warning: " + warning + ".");
  for (const std::string& notice : TextsIn(run.summary, "skipped_expectations"))
    page.AddText("Note: " + notice + ".");
}

void AddDescription(const Folder& folder, Page& page, std::string controller) {
  if (!folder.experiment) return;
  const Experiment& experiment = *folder.experiment;
  const Scenario& scenario = experiment.scenario;
  const SystemInfo& info = experiment.info();
  const bool own = folder.has_own_controller();
  if (own) controller = "a function of the user's own";
  if (controller.empty())
    controller =
        (experiment.shaping_law() != nullptr ? "an energy-shaping law from "
                                             : "") +
        LawLabel(scenario);
  page.AddText(fmt::format(
      "The machine's coordinates are {}, and it has {}. The controller is "
      "{}{}, and the plant is {}.",
      ListInWords(Mapped(NamesOf(info.coordinates), WithArticle)),
      info.input_count() == 1 ? "one input"
                              : fmt::format("{} inputs", info.input_count()),
      controller, scenario.swing_up && !own ? ", with a swing-up" : "",
      scenario.simulation.plant == PlantKind::kMujoco
          ? "MuJoCo"
          : "the model's own equations"));
  if (own) return;
  page.AddText("The design assumes " + AssumptionsText(scenario) + ".");
  const std::vector<Finding>& findings = experiment.findings;
  if (const Finding* failure = FirstFailure(findings)) {
    page.AddVerdict(Verdict::kFail,
                    "The design fails a check: " + failure->message + ".");
  } else {
    page.AddText(fmt::format(
        "The design fails none of the {} checks before a run. The evidence for "
        "{} of them is sampled, not proved.",
        findings.size(),
        std::ranges::count(findings, Evidence::kSampled, &Finding::evidence)));
  }
  if (!folder.figure && scenario.drawing.scene.empty())
    page.AddText(
        "It has no scene and no drawing, so there is no picture of it.");
}

}  // namespace kinshape::report
