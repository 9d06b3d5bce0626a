#include <algorithm>
#include <cmath>
#include <functional>

#include "kinshape/support/names.h"
#include "viewer/plots.h"

namespace kinshape::viewer {
namespace {

struct Trace {
  std::string name;
  ImU32 color;
  std::function<double(const Sample&)> value;
};

struct Plot {
  std::string title;
  std::vector<Trace> traces = {};
};

template <class Described, class Value>
void AddPlots(const char* title, const std::vector<Described>& items,
              Value value, std::vector<Plot>& plots) {
  for (const std::vector<int>& group : GroupByUnit(items)) {
    Plot& plot =
        plots.emplace_back(Plot{WithUnit(title, items[group[0]].unit)});
    for (const int i : group) {
      plot.traces.push_back(
          {items[i].name, Opaque(SeriesRgb(i)),
           [=](const Sample& sample) { return value(sample, i); }});
    }
  }
}

// Keeps the least and the greatest value in each `column` of time, so that
// peaks show.
std::vector<Spot> Peaks(const Trace& trace, std::span<const Sample> past,
                        double column) {
  std::vector<Spot> line;
  for (std::size_t i = 0; i < past.size();) {
    Spot high{past[i].time, trace.value(past[i])};
    Spot low = high;
    for (const double end = past[i++].time + column;
         i < past.size() && past[i].time < end; ++i) {
      const Spot next{past[i].time, trace.value(past[i])};
      if (next[1] > high[1]) high = next;
      if (next[1] < low[1]) low = next;
    }
    line.insert(line.end(), {std::min(low, high), std::max(low, high)});
  }
  return line;
}

void DrawPlot(const Area& area, const Plot& plot, std::span<const Sample> past,
              std::span<const Sample> preview, const Interval& times,
              const std::string& label) {
  Axes axes(area, plot.title, Mapped(plot.traces, [](const Trace& trace) {
              return Axes::Entry{trace.name, trace.color};
            }));
  if (!axes.has_room()) return;
  const double column = 2 * (times.upper - times.lower) / area.width;
  const auto lines = Mapped(plot.traces, [&](const Trace& trace) {
    return Peaks(trace, past, column);
  });
  Interval seen{0, 0};
  for (const std::vector<Spot>& line : lines) Widen(seen, line, 1);
  for (const Trace& trace : plot.traces)
    Widen(seen, Peaks(trace, preview, column), 1);
  axes.DrawGrid({times, RoundRange(seen, axes.rows())}, label);
  for (std::size_t i = 0; i < lines.size(); ++i)
    axes.DrawLine(lines[i], plot.traces[i].color, 0.11F);
}

}  // namespace

void DrawOverTime(const Area& area, std::span<const Sample> past,
                  std::span<const Sample> preview,
                  const Experiment& experiment) {
  constexpr double kShownSeconds = 20;
  const double end = std::max(2 * std::ceil(past.back().time / 2), 4.0);
  const Interval times{std::max(0.0, end - kShownSeconds), end};
  const auto shown = [&](std::span<const Sample> samples) {
    return std::span(
        std::ranges::lower_bound(samples, times.lower, {}, &Sample::time),
        std::ranges::upper_bound(samples, times.upper, {}, &Sample::time));
  };

  const SystemInfo& info = experiment.motors();
  std::vector<Plot> plots;
  const auto error = [](const Sample& at, int i) {
    return at.q[i] - at.target[i];
  };
  const auto input = [](const Sample& at, int i) { return at.u[i]; };
  AddPlots("error", info.coordinates, error, plots);
  AddPlots("input", info.inputs, input, plots);
  // Some laws have no energy, and the log of a rig comes with no law.
  if (!experiment.energy.name.empty())
    plots.push_back({experiment.energy.name,
                     {{"", Opaque(SeriesRgb(0)), &Sample::shaped_energy}}});

  const float em = ImGui::GetFontSize();
  Area row{area.left, area.top + 0.6F * em, area.width,
           (area.height - 1.6F * em) / static_cast<float>(plots.size())};
  for (const Plot& plot : plots) {
    DrawPlot(row, plot, shown(past), shown(preview), times,
             &plot == &plots.back() ? "time (s)" : "");
    row.top += row.height;
  }
}

}  // namespace kinshape::viewer
