#include "report/chart.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "drawing/axis.h"

namespace kinshape::report {
namespace {

constexpr double kPlotLeft = 76;
constexpr double kPlotTop = 32;
constexpr const char* kUpwards = R"svg(transform="rotate(-90)")svg";

// Finds where to label a line: the spot farthest from the frame and from
// `taken`. Among spots with ample room, the one nearest the middle wins.
std::optional<Spot> BestLabelSpot(const std::vector<Spot>& line,
                                  const std::vector<Spot>& taken,
                                  const Spot& size) {
  constexpr double kAmple = 45;
  std::optional<Spot> best;
  double most = 9;
  for (std::size_t i = 0; i < line.size(); i += line.size() / 400 * 3 + 1) {
    if (!Drawable(line[i])) continue;
    const auto [x, y] = line[i];
    // Labels are wider than high.
    double room = std::min({kAmple, x / 2, (size[0] - x) / 2, y, size[1] - y});
    for (const Spot& other : taken)
      room = std::fmin(room, std::hypot((x - other[0]) / 2, y - other[1]));
    room -= 0.01 * std::hypot(x - size[0] / 2, y - size[1] / 2);
    if (room <= most) continue;
    most = room;
    best = line[i];
  }
  return best;
}

}  // namespace

Spot Chart::PlotSize() const {
  return {outer_size[0] - kPlotLeft - (color_bar ? 88 : 18),
          outer_size[1] - kPlotTop - 38};
}

Spot Chart::Scaled(const Spot& spot) const {
  return {spot[0], log_scale ? std::log10(spot[1]) : spot[1]};
}

Chart::Ranges Chart::FindRanges() const {
  Ranges ranges = fixed_ranges;
  for (int axis = 0; axis < 2; ++axis) {
    Interval& range = ranges[axis];
    if (range.bounded()) continue;
    range = {kInfinity, -kInfinity};
    for (const Item& item : items) {
      for (const Spot& given : item.spots) {
        if (const Spot spot = Scaled(given); Drawable(spot))
          range = {std::min(range.lower, spot[axis]),
                   std::max(range.upper, spot[axis])};
      }
    }
    if (range.lower > range.upper) range = {0, 1};
    const double size = std::max(std::abs(range.lower), std::abs(range.upper));
    const double width = range.upper - range.lower;
    const bool constant = width <= 1e-12 * size;
    const double pad =
        size < 1e-12 ? 1
                     : std::max(0.04 * width, (constant ? 0.2 : 1e-4) * size);
    range = {range.lower - pad, range.upper + pad};
    if (axis == 1 && log_scale)
      range = {std::floor(range.lower), std::ceil(range.upper)};
  }
  const auto per_pixel = [&](int axis) {
    return (ranges[axis].upper - ranges[axis].lower) / PlotSize()[axis];
  };
  const double coarser = std::max(per_pixel(0), per_pixel(1));
  for (int axis = 0; equal_scales && axis < 2; ++axis) {
    const double pad = (coarser - per_pixel(axis)) * PlotSize()[axis] / 2;
    ranges[axis] = {ranges[axis].lower - pad, ranges[axis].upper + pad};
  }
  return ranges;
}

std::vector<Chart::Tick> Chart::Ticks(int axis, const Interval& range) const {
  if (axis == 1 && !y_ticks.empty()) return y_ticks;
  std::vector<Tick> ticks;
  if (labels[axis].empty()) return ticks;
  for (const double value :
       RoundTicks(range, PlotSize()[axis] / (axis == 0 ? 78 : 48))) {
    if (axis == 0 || !log_scale) {
      ticks.push_back({value, fmt::format("{:.6g}", value)});
    } else if (std::abs(value - std::round(value)) < 1e-9) {
      ticks.push_back({value, std::abs(value) < 3.5
                                  ? fmt::format("{:g}", std::pow(10, value))
                                  : fmt::format("1e{:.0f}", value)});
    }
  }
  return ticks;
}

std::string Chart::ColorBar() const {
  constexpr int kShades = 64;
  const auto& [label, range] = *color_bar;
  const double left = kPlotLeft + PlotSize()[0] + 12;
  const auto height = [&](double share) {
    return kPlotTop + PlotSize()[1] * (1 - share);
  };
  std::string svg = R"(<g class="color-bar">)";
  for (int shade = 0; shade < kShades; ++shade) {
    svg += SvgBoxes({{left, height(1.0 * shade / kShades)},
                     {left + 14, height((shade + 1.0) / kShades)}},
                    {ScaleColor((shade + 0.5) / kShades)});
  }
  for (const double tick : RoundTicks(range, 5)) {
    const double y = height(ShareOf(range, tick));
    svg += SvgLine({{left + 14, y}, {left + 17, y}}, {"#555", 1}) +
           SvgText({left + 20, y + 4}, "start", fmt::format("{:.6g}", tick));
  }
  return svg +
         SvgText({-height(0.5), outer_size[0] - 8}, "middle", label, kUpwards) +
         "</g>";
}

// Lays the legend out in rows under the plot, and moves `bottom` past them.
std::string Chart::Legend(double& bottom) const {
  std::string svg;
  double x = outer_size[0];
  for (const Item& item : items) {
    if (item.name.empty()) continue;
    const double width = 40 + 6.7 * static_cast<double>(item.name.size());
    if (x + width > outer_size[0]) {
      x = kPlotLeft;
      bottom += 18;
    }
    const double y = bottom - 4;
    std::vector<Spot> mark{
        {x, y - 5}, {x + 20, y - 5}, {x + 20, y + 5}, {x, y + 5}};
    if (item.draw == SvgBoxes) mark = {mark[0], mark[2]};
    if (item.draw == SvgLine) mark = {{x, y}, {x + 20, y}};
    if (item.draw == SvgDots) mark.assign(1, {x + 10, y});
    svg += item.draw(mark, item.stroke) +
           SvgText({x + 25, bottom}, "start", item.name);
    x += width;
  }
  return svg;
}

std::string Chart::Svg(bool titled) const {
  const Ranges ranges = FindRanges();
  const Spot plot = PlotSize();
  const auto place = [&](const Spot& spot) {
    return Spot{plot[0] * ShareOf(ranges[0], spot[0]),
                plot[1] * (1 - ShareOf(ranges[1], spot[1]))};
  };
  // A long title is set smaller, so that it fits.
  const double title_size =
      std::min(14.0, 1.85 * (outer_size[0] - kPlotLeft) /
                         static_cast<double>(title.size() + 1));
  std::string outside =
      !titled ? ""
              : SvgText({kPlotLeft, 20}, "start", title,
                        fmt::format(R"(font-size="{:.3g}" font-weight="bold")",
                                    title_size));
  const double top = titled ? 0 : kPlotTop - 10;
  std::string inside;
  const auto rule = [&](const Spot& from, const Spot& to, bool zero) {
    if (grid) inside += SvgLine({from, to}, {zero ? "#999" : "#e4e4e4", 1});
  };
  for (const auto& [value, text] : Ticks(0, ranges[0])) {
    const double x = place({value, 0})[0];
    rule({x, 0}, {x, plot[1]}, value == 0);
    outside +=
        SvgText({kPlotLeft + x, kPlotTop + plot[1] + 16}, "middle", text);
  }
  double widest = 0;
  for (const auto& [value, text] : Ticks(1, ranges[1])) {
    widest = std::max(widest, 7.0 * static_cast<double>(text.size()));
    const double y = place({0, value})[1];
    rule({0, y}, {plot[0], y}, value == 0 && !log_scale);
    outside += SvgText({kPlotLeft - 5, kPlotTop + y + 4}, "end", text);
  }
  double bottom = kPlotTop + plot[1] + (labels[0].empty() ? 0 : 34);
  outside += SvgText({kPlotLeft + plot[0] / 2, bottom}, "middle", labels[0]);
  outside += SvgText(
      {-kPlotTop - plot[1] / 2, std::max(13.0, kPlotLeft - widest - 14)},
      "middle", labels[1], kUpwards);
  outside += Legend(bottom) + (color_bar ? ColorBar() : "");
  if (!note.empty())
    outside += SvgText({outer_size[0] - 8, bottom += 18}, "end", note,
                       R"(font-style="italic")");

  std::vector<std::vector<Spot>> placed;
  std::vector<Spot> taken;  // Contour labels keep clear of these.
  for (const Item& item : items) {
    std::vector<Spot>& pixels = placed.emplace_back();
    for (const Spot& spot : item.spots) pixels.push_back(place(Scaled(spot)));
    inside += item.draw(pixels, item.stroke) + "\n";
    if (item.label.empty() && item.draw != SvgBoxes)
      taken.insert(taken.end(), pixels.begin(), pixels.end());
  }
  for (std::size_t i = 0; i < items.size(); ++i) {
    const std::string& label = items[i].label;
    if (label.empty()) continue;
    const auto spot = BestLabelSpot(placed[i], taken, plot);
    if (!spot) continue;
    taken.push_back(*spot);
    const auto [x, y] = *spot;
    const double half = 2 + 3.3 * static_cast<double>(label.size());
    inside += SvgBoxes({{x - half, y - 6}, {x + half, y + 6}}, {"#fff"}) +
              SvgText({x, y + 4}, "middle", label, R"(class="level")");
  }
  const std::string frame =
      fmt::format(R"(x="{}" y="{}" width="{}" height="{}")", kPlotLeft,
                  kPlotTop, plot[0], plot[1]);
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{6:.0f}" height="{7:.0f}" viewBox="0 {8} {0} {1}" role="img" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222"><title>{2}</title>)"
      R"(<rect y="{8}" width="{0}" height="{1}" fill="#fff"/><svg {3}>{4}</svg><rect {3} fill="none" stroke="#555"/>{5}</svg>)"
      "\n",
      outer_size[0], bottom + 10 - top, Escape(title), frame, inside, outside,
      zoom * outer_size[0], zoom * (bottom + 10 - top), top);
}

}  // namespace kinshape::report
