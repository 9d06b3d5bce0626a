// The plots of what a log holds.
#include <algorithm>

#include "drawing/axis.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"
#include "report/names.h"
#include "report/sections.h"

namespace kinshape::report {
namespace {

Stroke NthStroke(std::size_t index) {
  return {SeriesColor(index), 1.6, index >= 7};
}

// A chart for each quantity of a group, with a line for each run.
std::vector<Chart> Overlaid(const std::string& prefix,
                            std::vector<Series> RunLog::*group,
                            const std::vector<Folder>& runs,
                            const std::vector<RunLog>& logs) {
  std::vector<Chart> charts;
  for (std::size_t run = 0; run < runs.size(); ++run) {
    for (const Series& series : logs[run].*group) {
      const std::string title = prefix + series.name;
      auto chart = std::ranges::find(charts, title, &Chart::title);
      if (chart == charts.end())
        chart = charts.insert(
            chart, {title, {"time (s)", WithUnit(series.name, series.unit)}});
      chart->AddLine(runs.size() > 1 ? runs[run].name : "", series.Spots(),
                     NthStroke(run));
    }
  }
  return charts;
}

// Draws the path of every run that has the same coordinates as the first.
void AddPaths(const std::vector<Folder>& runs, const std::vector<RunLog>& logs,
              std::array<int, 2> axes, Chart& chart) {
  for (std::size_t run = runs.size(); run-- > 0;) {
    if (std::ranges::equal(logs[run].errors, logs[0].errors, {}, &Series::name,
                           &Series::name))
      AddPath(logs[run], axes, runs.size() > 1 ? runs[run].name : "",
              NthStroke(run), run == 0, chart);
  }
}

}  // namespace

std::string StateLabel(const RunLog& log, int entry) {
  const int n = static_cast<int>(log.errors.size());
  const Series& series =
      entry < n ? log.errors[entry] : log.velocities[entry - n];
  return WithUnit(
      entry < n ? series.name : "velocity of " + WithArticle(series.name),
      series.unit);
}

void AddPath(const RunLog& log, std::array<int, 2> axes,
             const std::string& name, const Stroke& stroke, bool named_ends,
             Chart& chart) {
  const auto seen = [&](const Vector& q, const Vector& v) {
    const auto entry = [&](int i) {
      return i < q.size() ? q[i] : v[i - q.size()];
    };
    return Spot{entry(axes[0]), entry(axes[1])};
  };
  const std::vector<Spot> spots =
      Mapped(log.path, [&](const Sample& at) { return seen(at.q, at.v); });
  const Vector& target = log.path.back().target;
  chart.AddLine(name, spots, stroke);
  chart.AddDots(named_ends ? "start" : "", {spots[0]}, "#e69f00");
  chart.AddDots(named_ends ? "target" : "",
                {seen(target, Vector::Zero(target.size()))}, "#009e73");
}

void AddByUnit(const std::string& file, const std::string& title,
               const std::string& quantity, const std::vector<Series>& group,
               Page& page) {
  for (const std::vector<int>& members : GroupByUnit(group)) {
    const Series& first = group[members[0]];
    Chart chart{title, {"time (s)", WithUnit(quantity, first.unit)}};
    for (const int i : members)
      chart.AddLine(group[i].name, group[i].Spots(), NthStroke(i));
    page.AddChart(members[0] == 0 ? file : file + " " + first.name, chart);
  }
}

void AddPlots(const std::vector<Folder>& runs, const std::vector<RunLog>& logs,
              Page& page) {
  const RunLog& first = logs[0];
  const auto add = [&](const char* title, const char* quantity,
                       const char* prefix, std::vector<Series> RunLog::*group) {
    if (runs.size() == 1)
      return AddByUnit(Lowercase(title), title, quantity, first.*group, page);
    for (const Chart& chart : Overlaid(prefix, group, runs, logs))
      page.AddChart(chart.title, chart);
  };
  page.AddHeading("Motion");
  add("Errors", "q - target", "Error of ", &RunLog::errors);
  add("Velocities", "v", "Velocity of ", &RunLog::velocities);
  add("Inputs", "u", "Input ", &RunLog::inputs);
  add("Outputs", "output", "Output ", &RunLog::outputs);
  for (Chart& chart : Overlaid("Swing-up ", &RunLog::modes, runs, logs)) {
    for (const Mode mode : {Mode::kHolding, Mode::kSwinging, Mode::kCalming})
      chart.y_ticks.push_back({static_cast<double>(mode), Name(mode)});
    chart.labels[1] = "";
    chart.fixed_ranges[1] = {-0.2, 2.2};
    page.AddChart(chart.title, chart);
  }

  const int n = static_cast<int>(first.errors.size());
  if (n > 1) {
    Chart path{"Path", {StateLabel(first, 0), StateLabel(first, 1)}};
    const std::vector<Coordinate>& joints = runs[0].info().coordinates;
    path.equal_scales =
        !joints.empty() && !joints[0].is_hinge() && !joints[1].is_hinge();
    AddPaths(runs, logs, {0, 1}, path);
    page.AddChart("path", path);
  }
  for (int i = 0; i < n; ++i) {
    Chart portrait{"Phase portrait of " + WithArticle(first.errors[i].name),
                   {StateLabel(first, i), StateLabel(first, n + i)}};
    AddPaths(runs, logs, {i, n + i}, portrait);
    page.AddChart("phase " + first.errors[i].name, portrait);
  }

  page.AddHeading("Energy");
  for (Chart& chart : Overlaid("", &RunLog::energies, runs, logs)) {
    const std::string name = chart.title;
    page.AddChart(name, chart);
    if (name == first.energies[0].name) continue;
    chart.title += " on a log scale";
    chart.log_scale = true;
    page.AddChart(name + " log", chart);
  }
}

}  // namespace kinshape::report
