#include "report/svg.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "drawing/axis.h"
#include "kinshape/support/text.h"

namespace kinshape::report {
namespace {

std::string PathData(const std::vector<Spot>& spots, bool joined) {
  std::string path;
  bool pen_down = false;
  for (const Spot& spot : spots) {
    if (Drawable(spot))
      path += fmt::format("{}{:.1f} {:.1f}{}", pen_down ? 'L' : 'M', spot[0],
                          spot[1], joined ? "" : "h0");
    pen_down = joined && Drawable(spot);
  }
  return path;
}

std::string Stroked(const std::string& path, const Stroke& stroke,
                    double width) {
  return fmt::format(
      R"(<path d="{}" fill="none" stroke="{}" stroke-width="{:.3g}" opacity="{}" stroke-linecap="round" stroke-linejoin="round"{}/>)",
      path, stroke.color, width, stroke.opacity,
      stroke.dashed ? R"( stroke-dasharray="6 5")" : "");
}

}  // namespace

std::string Escape(const std::string& text) {
  std::string safe;
  // The leading spaces keep DecodeText from guessing UTF-16.
  for (const char letter : DecodeText("  " + text).substr(2)) {
    if (std::string_view("<>&\"'").find(letter) != std::string_view::npos) {
      safe += fmt::format("&#{:d};", letter);
    } else {
      safe += letter >= 0 && letter < ' ' && letter != '\n' ? ' ' : letter;
    }
  }
  return safe;
}

std::string SeriesColor(std::size_t index) {
  return fmt::format("#{:06x}", SeriesRgb(index));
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

bool Drawable(const Spot& spot) {
  return std::abs(spot[0]) < 1e150 && std::abs(spot[1]) < 1e150;
}

std::string SvgLine(const std::vector<Spot>& spots, const Stroke& stroke) {
  return Stroked(PathData(spots, true), stroke, stroke.width);
}

std::string SvgDots(const std::vector<Spot>& spots, const Stroke& stroke) {
  return Stroked(PathData(spots, false), stroke, 2 * stroke.width);
}

std::string SvgBoxes(const std::vector<Spot>& corners, const Stroke& fill) {
  std::string path;
  for (std::size_t i = 0; i + 1 < corners.size(); i += 2) {
    path +=
        fmt::format("M{0:.1f} {1:.1f}H{2:.1f}V{3:.1f}H{0:.1f}z", corners[i][0],
                    corners[i][1], corners[i + 1][0], corners[i + 1][1]);
  }
  return fmt::format(R"(<path d="{}" fill="{}" shape-rendering="crispEdges"/>)",
                     path, fill.color);
}

std::string SvgPolygon(const std::vector<Spot>& corners, const Stroke& fill) {
  return fmt::format(
      R"(<path d="{}z" fill="{}" opacity="{}" stroke="#333" stroke-width="0.6"/>)",
      PathData(corners, true), fill.color, fill.opacity);
}

std::string SvgText(Spot at, const char* anchor, const std::string& text,
                    const std::string& attributes) {
  return fmt::format(
      R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" {}>{}</text>)", at[0],
      at[1], anchor, attributes, Escape(text));
}

}  // namespace kinshape::report
