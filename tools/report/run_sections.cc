#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/loop/metrics.h"
#include "kinshape/shaping/checks/checks.h"
#include "kinshape/support/text.h"
#include "report/field_plot.h"
#include "report/sections.h"

namespace kinshape::report {
namespace {

using Group = std::vector<Series> RunLog::*;

std::string JsonCell(const Json& value) {
  if (value.is_number()) return fmt::format("{:.5g}", value.get<double>());
  if (value.is_string()) return value.get<std::string>();
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  std::vector<std::string> parts;
  for (const auto& item : value.items())
    parts.push_back(value.is_object()
                        ? item.key() + " " + JsonCell(item.value())
                        : JsonCell(item.value()));
  return parts.empty() ? "none" : Join(parts);
}

void AddSummaryTable(const std::vector<Folder>& runs, Page& page) {
  const auto row_of = [&](const std::string& key, const std::string& unit) {
    Page::Row row{key, unit};
    for (const Folder& run : runs)
      row.push_back(JsonCell(run.summary.value(key, Json("unknown"))));
    return row;
  };
  std::vector<Page::Row> rows{
      {"figure", "unit"}, row_of("status", ""), row_of("end_time", "s")};
  for (const Folder& run : runs) rows[0].push_back(run.name);
  const bool swing_up = std::ranges::any_of(runs, [](const Folder& run) {
    return run.summary.contains(kSwingUpTime);
  });
  for (const Figure& figure :
       Metrics(runs[0].experiment ? runs[0].experiment->info() : SystemInfo(),
               true, swing_up)
           .Figures(Status::kRunning)) {
    rows.push_back(row_of(figure.name, figure.unit));
  }
  rows.push_back(row_of("expectations_met", ""));
  page.AddTable(rows);
  for (const Folder& run : runs) {
    for (const char* key : {"reason", "broken_expectations", "warnings"}) {
      for (const Json& message : run.summary.value(key, Json())) {
        if (!JsonCell(message).empty())
          page.AddText(fmt::format("{}: {}", run.name, JsonCell(message)));
      }
    }
  }
}

// All quantities of a group in one chart.
void AddTogether(const std::string& title, const std::string& quantity,
                 const std::vector<Series>& group, Page& page) {
  std::vector<std::string> units;
  for (const Series& series : group) {
    if (!series.unit().empty() &&
        std::count(units.begin(), units.end(), series.unit()) == 0)
      units.push_back(series.unit());
  }
  Chart chart(title, "time (s)", WithUnit(quantity, Join(units)));
  for (std::size_t i = 0; i < group.size(); ++i)
    chart.AddLine(WithUnit(group[i].name(), group[i].unit()), group[i].Spots(),
                  {SeriesColor(i), 1.6, i >= 7});
  if (!group.empty()) page.AddChart(Lowercase(title), chart);
}

// A chart for each quantity of a group, with a line for each run.
void AddOverlaid(const std::string& prefix, Group group,
                 const std::vector<Folder>& runs,
                 const std::vector<RunLog>& logs, Page& page) {
  std::vector<Chart> charts;
  for (std::size_t run = 0; run < runs.size(); ++run) {
    for (const Series& series : logs[run].*group) {
      const std::string title = prefix + series.name();
      auto chart = std::find_if(
          charts.begin(), charts.end(),
          [&](const Chart& other) { return other.title() == title; });
      if (chart == charts.end())
        chart = charts.emplace(chart, title, "time (s)",
                               WithUnit(series.name(), series.unit()));
      chart->AddLine(runs.size() > 1 ? runs[run].name : "", series.Spots(),
                     {SeriesColor(run), 1.6, run >= 7});
    }
  }
  for (const Chart& chart : charts) page.AddChart(chart.title(), chart);
}

std::string AxisLabel(const RunLog& log, int coordinate) {
  return WithUnit(log.errors[coordinate].name(), log.errors[coordinate].unit());
}

void AddPath(const RunLog& log, std::array<int, 2> axes,
             const std::string& name, const std::string& color, bool named_ends,
             Chart& chart) {
  std::vector<Spot> spots;
  spots.reserve(log.path.size());
  for (const Vector& q : log.path) spots.push_back({q[axes[0]], q[axes[1]]});
  chart.AddLine(name, spots, {color});
  chart.AddDots(named_ends ? "start" : "", {spots[0]}, "#e69f00");
  chart.AddDots(named_ends ? "target" : "",
                {{log.target[axes[0]], log.target[axes[1]]}}, "#009e73");
}

void AddPlane(const std::vector<Folder>& runs, const std::vector<RunLog>& logs,
              Page& page) {
  Chart chart("Path", AxisLabel(logs[0], 0), AxisLabel(logs[0], 1));
  if (logs[0].errors[0].unit() == "m" && logs[0].errors[1].unit() == "m")
    chart.UseEqualScales();
  for (std::size_t run = runs.size(); run-- > 0;) {
    if (AxisLabel(logs[run], 0) != AxisLabel(logs[0], 0) ||
        AxisLabel(logs[run], 1) != AxisLabel(logs[0], 1))
      continue;
    AddPath(logs[run], {0, 1}, runs.size() > 1 ? runs[run].name : "",
            SeriesColor(run), run == 0, chart);
  }
  page.AddChart("path", chart);
}

void AddPotential(const Folder& run, const RunLog& log, bool named,
                  Page& page) {
  if (!run.experiment || run.experiment->shaping_law() == nullptr ||
      !run.experiment->valid())
    return;
  const Experiment& experiment = *run.experiment;
  // Drawn on the turn that the run was on.
  const Vector turns = experiment.TurnsAt(
      experiment.scenario.swing_up ? log.target : log.path[0]);
  const Vector target = experiment.scenario.target + turns;
  const int k = experiment.info().unactuated;
  const std::array<int, 2> axes{0, std::max(k, 1)};
  const std::vector<Interval> extent = DomainExtent(*experiment.laws[0]);
  const Vector scale =
      NaturalScale(experiment.info(),
                   Linearization(*experiment.model.system, target))
          .position;
  std::array<Interval, 2> ranges;
  for (int axis = 0; axis < 2; ++axis) {
    const int i = axes[axis];
    double reach = scale[i];
    for (const Vector& q : log.path)
      reach = std::max(
          reach, std::min(1.25 * std::abs(q[i] - target[i]), 100 * scale[i]));
    if (const double edge = std::min(target[i] - turns[i] - extent[i].lower,
                                     extent[i].upper + turns[i] - target[i]);
        std::isfinite(edge))
      reach = std::max(reach, 1.15 * edge);
    ranges[axis] = {target[i] - reach, target[i] + reach};
  }
  Eigen::VectorXd rest = Eigen::VectorXd::Zero(2 * target.size());
  rest.head(target.size()) = target;
  Chart chart(
      fmt::format("Contours of Vd{}{}",
                  target.size() > 2 ? ", other joints at their targets" : "",
                  named ? ": " + run.name : ""),
      AxisLabel(log, axes[0]), AxisLabel(log, axes[1]));
  chart.FixRanges(ranges[0], ranges[1]);
  const EnergyPlane plane(experiment, rest, axes, ranges, turns);
  plane.AddOutsideOfDomain(chart);
  plane.AddContours(chart);
  plane.AddSafeLevel(chart);
  AddPath(log, axes, target.size() > 2 ? "trajectory, projected" : "trajectory",
          "#000000", true, chart);
  page.AddChart("vd", chart);
}

}  // namespace

void AddRuns(const std::vector<Folder>& runs, Page& page) {
  constexpr std::size_t kMaxPotentials = 4;
  std::vector<RunLog> logs;
  logs.reserve(runs.size());
  for (const Folder& run : runs)
    logs.emplace_back(run,
                      2 * std::clamp<std::size_t>(1200 / runs.size(), 50, 400));
  page.AddHeading("Summary");
  AddSummaryTable(runs, page);
  page.AddHeading("Motion");
  if (runs.size() == 1) {
    AddTogether("Errors", "q - target", logs[0].errors, page);
    AddTogether("Inputs", "u", logs[0].inputs, page);
    AddTogether("Outputs", "output", logs[0].outputs, page);
  } else {
    AddOverlaid("Error of ", &RunLog::errors, runs, logs, page);
    AddOverlaid("Input ", &RunLog::inputs, runs, logs, page);
    AddOverlaid("Output ", &RunLog::outputs, runs, logs, page);
  }
  AddOverlaid("Swing-up ", &RunLog::modes, runs, logs, page);
  AddOverlaid("", &RunLog::energies, runs, logs, page);
  AddPlane(runs, logs, page);
  for (std::size_t run = 0; run < std::min(runs.size(), kMaxPotentials); ++run)
    AddPotential(runs[run], logs[run], runs.size() > 1, page);
}

void AddDesign(const Folder& folder, Page& page) {
  page.AddHeading("Design of " + folder.name);

  if (folder.experiment) {
    std::vector<Page::Row> rows{
        {"check", "verdict", "figure", "evidence", "meaning"}};
    for (const Finding& finding : FullCheck(*folder.experiment)) {
      rows.push_back({finding.name, Name(finding.verdict),
                      fmt::format("{:.4g}", finding.figure + 0.0),
                      Name(finding.evidence), finding.message});
    }
    page.AddTable(rows);
    page.AddText(
        "What is marked sampled was tested at sample points, not proved.");
  }
  page.AddText("Versions: " +
               JsonCell(folder.summary.value("versions", Json("unknown"))));
  page.AddListing("scenario.yaml", folder.scenario);
}

}  // namespace kinshape::report
