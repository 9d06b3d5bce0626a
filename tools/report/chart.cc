#include "report/chart.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/support/text.h"

namespace kinshape::report {
namespace {

constexpr double kChartWidth = 560;
constexpr double kPlotLeft = 76;
constexpr double kPlotTop = 32;
constexpr Spot kPlotSize{466, 270};

bool Drawable(const Spot& spot) {
  return std::abs(spot[0]) < 1e150 && std::abs(spot[1]) < 1e150;
}

// Round values about a sixth of the range apart.
std::vector<double> Ticks(const Interval& range) {
  const double rough = (range.upper - range.lower) / 6;
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double step = power * (rough > 7 * power     ? 10
                               : rough > 3 * power   ? 5
                               : rough > 1.5 * power ? 2
                                                     : 1);
  std::vector<double> ticks;
  const double first = std::ceil(range.lower / step - 1e-9);
  for (int i = 0; i < 12 && (first + i) * step <= range.upper + 1e-9 * step;
       ++i)
    ticks.push_back((first + i) * step + 0.0);
  return ticks;
}

std::string Label(double x, double y, const char* anchor,
                  const std::string& text, const char* more = "") {
  return fmt::format(
      R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}"{}>{}</text>)", x, y,
      anchor, more, Escape(text));
}

}  // namespace

std::string Escape(const std::string& text) {
  std::string safe;
  // The spaces rule out a guess of UTF-16.
  for (const char letter : DecodeText("  " + text).substr(2)) {
    if (std::string_view("<>&\"'").find(letter) != std::string_view::npos) {
      safe += fmt::format("&#{:d};", letter);
    } else {
      safe += letter >= 0 && letter < ' ' && letter != '\n' ? ' ' : letter;
    }
  }
  return safe;
}

std::string WithUnit(const std::string& name, const std::string& unit) {
  return unit.empty() ? name : fmt::format("{} ({})", name, unit);
}

// Okabe and Ito's palette.
std::string SeriesColor(std::size_t index) {
  constexpr std::array kPalette{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                "#e69f00", "#56b4e9", "#000000"};
  return kPalette[index % kPalette.size()];
}

std::string ScaleColor(double share) {
  const auto mix = [&](int dark, int middle, int light) {
    return static_cast<int>(share < 0.5
                                ? std::lerp(dark, middle, 2 * share)
                                : std::lerp(middle, light, 2 * share - 1));
  };
  share = std::clamp(share, 0.0, 1.0);
  return fmt::format("#{:02x}{:02x}{:02x}", mix(50, 35, 225), mix(50, 150, 220),
                     mix(130, 140, 60));
}

Chart::Chart(std::string title, std::string x_label, std::string y_label)
    : title_(std::move(title)),
      labels_{std::move(x_label), std::move(y_label)} {}

void Chart::AddLine(const std::string& name, std::vector<Spot> spots,
                    const Stroke& stroke) {
  items_.push_back({Shape::kLine, name, std::move(spots), stroke});
}

void Chart::AddDots(const std::string& name, std::vector<Spot> spots,
                    const std::string& color, double radius) {
  items_.push_back({Shape::kDots, name, std::move(spots), {color, radius}});
}

void Chart::AddBoxes(const std::string& name, std::vector<Spot> corners,
                     const std::string& color) {
  items_.push_back({Shape::kBoxes, name, std::move(corners), {color}});
}

std::array<Interval, 2> Chart::Ranges() const {
  std::array<Interval, 2> ranges = fixed_;
  for (int axis = 0; axis < 2; ++axis) {
    Interval& range = ranges[axis];
    if (range.bounded()) continue;
    range = {kInfinity, -kInfinity};
    for (const Item& item : items_) {
      for (const Spot& spot : item.spots) {
        if (Drawable(spot))
          range = {std::min(range.lower, spot[axis]),
                   std::max(range.upper, spot[axis])};
      }
    }
    if (range.lower > range.upper) range = {0, 1};
    const double size = std::max(std::abs(range.lower), std::abs(range.upper));
    const double pad = std::max({0.04 * (range.upper - range.lower),
                                 1e-4 * size, size < 1e-12 ? 1.0 : 0.0});
    range = {range.lower - pad, range.upper + pad};
  }
  const auto per_pixel = [&](int axis) {
    return (ranges[axis].upper - ranges[axis].lower) / kPlotSize[axis];
  };
  const double coarser = std::max(per_pixel(0), per_pixel(1));
  for (int axis = 0; equal_scales_ && axis < 2; ++axis) {
    const double pad = (coarser - per_pixel(axis)) * kPlotSize[axis] / 2;
    ranges[axis] = {ranges[axis].lower - pad, ranges[axis].upper + pad};
  }
  return ranges;
}

std::string Chart::Element(const Item& item, const std::vector<Spot>& pixels) {
  const Stroke& stroke = item.stroke;
  std::string path;
  if (item.shape == Shape::kBoxes) {
    for (std::size_t i = 0; i + 1 < pixels.size(); i += 2) {
      path +=
          fmt::format("M{0:.1f} {1:.1f}H{2:.1f}V{3:.1f}H{0:.1f}z", pixels[i][0],
                      pixels[i][1], pixels[i + 1][0], pixels[i + 1][1]);
    }
    return fmt::format(
        R"(<path d="{}" fill="{}" shape-rendering="crispEdges"/>)", path,
        stroke.color);
  }
  bool pen_down = false;
  for (const Spot& pixel : pixels) {
    if (Drawable(pixel))
      path += fmt::format("{}{:.1f} {:.1f}{}", pen_down ? 'L' : 'M', pixel[0],
                          pixel[1], item.shape == Shape::kDots ? "h0" : "");
    pen_down = Drawable(pixel) && item.shape == Shape::kLine;
  }
  return fmt::format(
      R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-linecap="round" stroke-linejoin="round"{}/>)",
      path, stroke.color,
      item.shape == Shape::kDots ? 2 * stroke.width : stroke.width,
      stroke.dashed ? R"( stroke-dasharray="6 5")" : "");
}

// Flows in rows under the plot, and moves `bottom` down past them.
std::string Chart::Legend(double& bottom) const {
  std::string svg;
  double x = kChartWidth;
  for (const Item& item : items_) {
    if (item.name.empty()) continue;
    const double width = 40 + 6.6 * static_cast<double>(item.name.size());
    if (x + width > kChartWidth) {
      x = kPlotLeft;
      bottom += 18;
    }
    const double rise = item.shape == Shape::kBoxes ? 5 : 0;
    svg += Element(item, item.shape == Shape::kDots
                             ? std::vector<Spot>{{x + 10, bottom - 4}}
                             : std::vector<Spot>{{x, bottom - 4 - rise},
                                                 {x + 20, bottom - 4 + rise}});
    svg += Label(x + 25, bottom, "start", item.name);
    x += width;
  }
  return svg;
}

std::string Chart::Svg() const {
  const std::array<Interval, 2> ranges = Ranges();
  const auto place = [&](int axis, double value) {
    const double share = (value - ranges[axis].lower) /
                         (ranges[axis].upper - ranges[axis].lower);
    return kPlotSize[axis] * (axis == 0 ? share : 1 - share);
  };
  const double plot_bottom = kPlotTop + kPlotSize[1];
  std::string outside = Label(kPlotLeft, 20, "start", title_,
                              R"( font-size="14" font-weight="bold")");
  std::string grid;
  for (const double tick : Ticks(ranges[0])) {
    grid += fmt::format("M{:.1f} 0V{}", place(0, tick), kPlotSize[1]);
    outside += Label(kPlotLeft + place(0, tick), plot_bottom + 16, "middle",
                     fmt::format("{:.6g}", tick));
  }
  for (const double tick : Ticks(ranges[1])) {
    grid += fmt::format("M0 {:.1f}H{}", place(1, tick), kPlotSize[0]);
    outside += Label(kPlotLeft - 5, kPlotTop + place(1, tick) + 4, "end",
                     fmt::format("{:.6g}", tick));
  }
  double bottom = plot_bottom + 34;
  outside += Label(kPlotLeft + kPlotSize[0] / 2, bottom, "middle", labels_[0]);
  outside += Label(-kPlotTop - kPlotSize[1] / 2, 13, "middle", labels_[1],
                   R"svg( transform="rotate(-90)")svg");
  outside += Legend(bottom);

  std::string inside = fmt::format(R"(<path d="{}" stroke="#e4e4e4"/>)", grid);
  for (const Item& item : items_) {
    std::vector<Spot> pixels;
    pixels.reserve(item.spots.size());
    for (const Spot& spot : item.spots)
      pixels.push_back({place(0, spot[0]), place(1, spot[1])});
    inside += Element(item, pixels) + "\n";
  }
  const std::string frame =
      fmt::format(R"(x="{}" y="{}" width="{}" height="{}")", kPlotLeft,
                  kPlotTop, kPlotSize[0], kPlotSize[1]);
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222"><title>{2}</title>)"
      R"(<rect width="{0}" height="{1}" fill="#fff"/><svg {3}>{4}</svg><rect {3} fill="none" stroke="#555"/>{5}</svg>)"
      "\n",
      kChartWidth, bottom + 10, Escape(title_), frame, inside, outside);
}

}  // namespace kinshape::report
