#pragma once

#include <array>
#include <string>
#include <vector>

#include "kinshape/sdk/system.h"

namespace kinshape::report {

using Spot = std::array<double, 2>;

// Safe within HTML and SVG, whatever bytes it holds.
std::string Escape(const std::string& text);

// "name (unit)"
std::string WithUnit(const std::string& name, const std::string& unit);

// Colours for series, and a scale from dark at 0 to light at 1. Both are
// legible to colour-blind readers.
std::string SeriesColor(std::size_t index);
std::string ScaleColor(double share);

struct Stroke {
  std::string color;
  double width = 1.6;
  bool dashed = false;
};

// A plot with two axes, as SVG. Items are drawn in the order added, and those
// with a name enter the legend.
class Chart {
 public:
  Chart(std::string title, std::string x_label, std::string y_label);

  const std::string& title() const { return title_; }

  // A spot that is not finite breaks the line.
  void AddLine(const std::string& name, std::vector<Spot> spots,
               const Stroke& stroke);
  void AddDots(const std::string& name, std::vector<Spot> spots,
               const std::string& color, double radius = 4.5);
  // Each two spots are opposite corners of a box.
  void AddBoxes(const std::string& name, std::vector<Spot> corners,
                const std::string& color);

  // Without these, the axes hold all that was added.
  void FixRanges(Interval x, Interval y) { fixed_ = {x, y}; }
  void UseEqualScales() { equal_scales_ = true; }

  std::string Svg() const;

 private:
  enum class Shape { kLine, kDots, kBoxes };

  struct Item {
    Shape shape;
    std::string name;
    std::vector<Spot> spots;
    Stroke stroke;
  };

  std::array<Interval, 2> Ranges() const;
  static std::string Element(const Item& item, const std::vector<Spot>& pixels);
  std::string Legend(double& bottom) const;

  std::string title_;
  std::array<std::string, 2> labels_;
  std::vector<Item> items_;
  std::array<Interval, 2> fixed_;
  bool equal_scales_ = false;
};

}  // namespace kinshape::report
