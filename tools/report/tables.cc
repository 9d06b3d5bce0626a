#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/experiment/formulas.h"
#include "kinshape/loop/metrics.h"
#include "kinshape/support/text.h"
#include "report/sections.h"

namespace kinshape::report {
namespace {

std::string JsonCell(const Json& value) {
  if (value.is_number()) return fmt::format("{:.5g}", value.get<double>());
  if (value.is_string()) return value.get<std::string>();
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  std::vector<std::string> parts;
  for (const auto& item : value.items())
    parts.push_back((value.is_object() ? item.key() + " " : "") +
                    JsonCell(item.value()));
  return parts.empty() ? "none" : Join(parts);
}

}  // namespace

void AddMetrics(const std::vector<Folder>& runs, Page& page) {
  page.AddHeading("Metrics");
  const auto row_of = [&](const std::string& key, const std::string& unit) {
    Page::Row row{key, unit};
    for (const Folder& run : runs)
      row.push_back(JsonCell(run.summary.value(key, Json("unknown"))));
    return row;
  };
  std::vector<Page::Row> rows{
      {"metric", "unit"},    row_of("law", ""),
      row_of("weights", ""), row_of("law_parameters", ""),
      row_of("status", ""),  row_of("end_time", "s")};
  for (const Folder& run : runs) rows[0].push_back(run.name);
  const auto any_has = [&](const char* key) {
    return std::ranges::any_of(
        runs, [&](const Folder& run) { return run.summary.contains(key); });
  };
  MetricsRecorder recorder(runs[0].info(), true, any_has(kSwingUpTime));
  if (any_has(kTrackingError)) recorder.WatchPath({0}, 0);
  for (const Metric& metric : recorder.All(Status::kRunning))
    rows.push_back(row_of(metric.name, metric.unit));
  rows.push_back(row_of("expectations_met", ""));
  page.AddTable(rows);
}

void AddDesign(const Folder& folder, Page& page) {
  page.AddHeading("Design of " + folder.name);

  if (folder.experiment) {
    std::vector<Page::Row> rows{
        {"check", "verdict", "figure", "evidence", "meaning"}};
    for (const Finding& finding : FullCheck(*folder.experiment)) {
      rows.push_back({finding.name, Name(finding.verdict),
                      std::isnan(finding.figure)
                          ? ""
                          : fmt::format("{:.4g}", finding.figure + 0.0),
                      Name(finding.evidence), finding.message});
    }
    page.AddTable(rows);
    page.AddText(
        "What is marked sampled was tested at sample points, not proved.");
    if (folder.experiment->valid() && !folder.has_own_controller()) {
      for (const symbolic::Section& section :
           FormulasOf(*folder.experiment,
                      {symbolic::Format::kMathMl, symbolic::kTypesetDigits}))
        page.AddFormulas(section);
    }
  }
  page.AddText("Versions: " +
               JsonCell(folder.summary.value("versions", Json("unknown"))));
  page.AddListing("scenario.yaml", folder.scenario);
}

}  // namespace kinshape::report
