// SVG elements, with coordinates in pixels from the upper left.
#pragma once

#include <string>
#include <vector>

#include "drawing/axis.h"

namespace kinshape::report {

// Makes any bytes safe as text in HTML and SVG.
std::string Escape(const std::string& text);

// Colours for series, and a scale from dark at 0 to light at 1. Both are
// legible to colour-blind readers.
std::string SeriesColor(std::size_t index);
std::string ScaleColor(double share);

struct Stroke {
  std::string color;
  double width = 1.6;
  bool dashed = false;
  double opacity = 1;
};

bool Drawable(const Spot& spot);

// A spot that is not Drawable breaks the line.
std::string SvgLine(const std::vector<Spot>& spots, const Stroke& stroke);
// The stroke's width is the radius of the dots.
std::string SvgDots(const std::vector<Spot>& spots, const Stroke& stroke);
// Each pair of spots gives the opposite corners of a box.
std::string SvgBoxes(const std::vector<Spot>& corners, const Stroke& fill);
std::string SvgPolygon(const std::vector<Spot>& corners, const Stroke& fill);
// `anchor` is start, middle or end.
std::string SvgText(Spot at, const char* anchor, const std::string& text,
                    const std::string& attributes = "");

}  // namespace kinshape::report
