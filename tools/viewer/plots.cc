#include <algorithm>
#include <cmath>
#include <functional>

#include "drawing/axis.h"
#include "viewer/panels.h"

namespace kinshape::viewer {
namespace {

constexpr ImU32 kInk = IM_COL32(30, 30, 30, 255);

struct Trace {
  std::string name;
  int color;
  std::function<double(const Sample&)> value;
};

struct Plot {
  std::string title;
  std::vector<Trace> traces = {};
};

ImU32 TraceColor(const Trace& trace) {
  const std::uint32_t rgb = SeriesRgb(trace.color);
  return IM_COL32(rgb >> 16, (rgb >> 8) & 255, rgb & 255, 255);
}

template <class Described, class Value>
void AddPlots(const char* title, const std::vector<Described>& items,
              Value value, std::vector<Plot>& plots) {
  for (const std::vector<int>& group : GroupByUnit(items)) {
    Plot& plot =
        plots.emplace_back(Plot{WithUnit(title, items[group[0]].unit)});
    for (const int i : group) {
      plot.traces.push_back({items[i].name, i, [=](const Sample& sample) {
                               return value(sample, i);
                             }});
    }
  }
}

// Returns a range that holds zero and the values, and ends on ticks.
Interval ValueRange(const Plot& plot, std::span<const Sample> past,
                    double ticks) {
  Interval range{0, 0};
  for (const Trace& trace : plot.traces) {
    for (const Sample& sample : past) {
      if (const double value = trace.value(sample); std::abs(value) < 1e30)
        range = {std::min(range.lower, value), std::max(range.upper, value)};
    }
  }
  // Anything smaller is the rounding error of a machine at rest.
  if (range.upper - range.lower < 1e-12)
    range = {range.lower < 0 ? -1e-12 : 0, 1e-12};
  const double step = RoundStep((range.upper - range.lower) / ticks);
  return {step * std::floor(range.lower / step + 0.05),
          step * std::ceil(range.upper / step - 0.05)};
}

// Draws the title and the legend above the data. Returns the y below them.
float DrawHeading(const Area& area, float left, const Plot& plot,
                  ImDrawList& canvas) {
  const float em = ImGui::GetFontSize();
  ImVec2 at{left, area.top};
  canvas.AddText(at, kInk, plot.title.c_str());
  at.x += ImGui::CalcTextSize(plot.title.c_str()).x + em;
  for (const Trace& trace : plot.traces) {
    if (trace.name.empty()) continue;
    const float width = ImGui::CalcTextSize(trace.name.c_str()).x + 1.3F * em;
    if (at.x + width > area.left + area.width) at = {left, at.y + em};
    canvas.AddLine({at.x, at.y + em / 2}, {at.x + em, at.y + em / 2},
                   TraceColor(trace), em / 5);
    canvas.AddText({at.x + 1.3F * em, at.y}, kInk, trace.name.c_str());
    at.x += width + 0.8F * em;
  }
  return at.y + 1.5F * em;
}

// Keeps the least and the greatest value of each column of pixels, so that
// peaks show. A value that is not finite breaks the line.
void DrawTrace(const Trace& trace, std::span<const Sample> past,
               const std::function<ImVec2(double, double)>& place,
               ImDrawList& canvas) {
  std::vector<ImVec2> line;
  const auto finish = [&] {
    // One polyline would fade out at the sharp corners of a noisy signal.
    for (std::size_t i = 1; i < line.size(); ++i)
      canvas.AddLine(line[i - 1], line[i], TraceColor(trace),
                     ImGui::GetFontSize() / 9);
    line.clear();
  };
  for (std::size_t i = 0; i < past.size();) {
    if (!(std::abs(trace.value(past[i])) < 1e30)) {
      finish();
      ++i;
      continue;
    }
    ImVec2 high = place(past[i].time, trace.value(past[i]));
    ImVec2 low = high;
    for (const float end = high.x + 1.5F; i < past.size(); ++i) {
      const ImVec2 next = place(past[i].time, trace.value(past[i]));
      if (next.x >= end || !std::isfinite(next.y)) break;
      if (next.y < high.y) high = next;
      if (next.y > low.y) low = next;
    }
    line.push_back(high.x < low.x ? high : low);
    if (low.y - high.y > 2) line.push_back(high.x < low.x ? low : high);
  }
  finish();
}

void DrawPlot(const Area& area, const Plot& plot, std::span<const Sample> past,
              const Interval& times, ImDrawList& canvas) {
  const float em = ImGui::GetFontSize();
  const float left = area.left + 3.8F * em;
  const ImVec2 from{left, DrawHeading(area, left, plot, canvas)};
  const ImVec2 to{area.left + area.width - em,
                  area.top + area.height - 1.7F * em};
  if (to.x - from.x < em || to.y - from.y < em) return;
  const double rows = std::clamp((to.y - from.y) / (2.2 * em), 2.0, 6.0);
  const Interval values = ValueRange(plot, past, rows);
  const auto place = [&](double time, double value) {
    return ImVec2(
        std::lerp(from.x, to.x, static_cast<float>(ShareOf(times, time))),
        std::lerp(to.y, from.y, static_cast<float>(ShareOf(values, value))));
  };
  // `anchor` is the share of the text's width and height that lies before `at`.
  const auto label = [&](double tick, ImVec2 at, ImVec2 anchor) {
    const std::string text = ShortNumber(tick, 6);
    const ImVec2 size = ImGui::CalcTextSize(text.c_str());
    canvas.AddText({at.x - anchor.x * size.x, at.y - anchor.y * size.y}, kInk,
                   text.c_str());
  };
  constexpr ImU32 kGrid = IM_COL32(225, 225, 228, 255);
  canvas.AddRectFilled(from, to, IM_COL32_WHITE);
  for (const double time :
       RoundTicks(times, std::min((to.x - from.x) / (4.0 * em), 10.0))) {
    const float x = std::round(place(time, 0).x);
    canvas.AddLine({x, from.y}, {x, to.y}, kGrid);
    label(time, {x, to.y + em / 5}, {0.5F, 0});
  }
  for (const double value : RoundTicks(values, rows)) {
    const float y = std::round(place(0, value).y);
    canvas.AddLine({from.x, y}, {to.x, y},
                   value == 0 ? IM_COL32(90, 90, 90, 255) : kGrid);
    label(value, {from.x - em / 3, y}, {1, 0.5F});
  }
  canvas.AddRect(from, {to.x + 1, to.y + 1}, IM_COL32(150, 150, 150, 255));
  for (const Trace& trace : plot.traces) DrawTrace(trace, past, place, canvas);
}

}  // namespace

void DrawPlots(const Area& area, std::span<const Sample> past,
               const Experiment& experiment) {
  constexpr double kShownSeconds = 20;
  const double end = std::max(2 * std::ceil(past.back().time / 2), 4.0);
  const Interval times{std::max(0.0, end - kShownSeconds), end};
  past = {std::ranges::partition_point(
              past,
              [&](const Sample& sample) { return sample.time < times.lower; }),
          past.end()};

  const SystemInfo& info = experiment.info();
  std::vector<Plot> plots;
  const auto error = [](const Sample& at, int i) {
    return at.q[i] - at.target[i];
  };
  const auto input = [](const Sample& at, int i) { return at.u[i]; };
  AddPlots("error", info.coordinates, error, plots);
  AddPlots("input", info.inputs, input, plots);
  // Some laws have no energy, and the log of a rig comes with no law.
  if (!experiment.energy.name.empty())
    plots.push_back(
        {experiment.energy.name, {{"", 0, &Sample::shaped_energy}}});

  ImDrawList& canvas = *ImGui::GetBackgroundDrawList();
  const float em = ImGui::GetFontSize();
  const ImVec2 corner{area.left + area.width, area.top + area.height};
  canvas.AddRectFilled({area.left, area.top}, corner,
                       ImGui::GetColorU32(ImGuiCol_WindowBg));
  Area row{area.left, area.top + 0.6F * em, area.width,
           (area.height - 1.6F * em) / static_cast<float>(plots.size())};
  for (const Plot& plot : plots) {
    DrawPlot(row, plot, past, times, canvas);
    row.top += row.height;
  }
  canvas.AddText({area.left + area.width / 2 - em / 2, corner.y - 1.4F * em},
                 kInk, "time (s)");
}

}  // namespace kinshape::viewer
