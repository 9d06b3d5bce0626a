#pragma once

#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/sdk/system.h"
#include "report/svg.h"

namespace kinshape::report {

// A plot with two axes, as SVG. Items are drawn in the order added, and those
// with a name enter the legend. report/svg.h says what their spots mean.
class Chart {
 public:
  struct Tick {
    double value;
    std::string text;
  };

  Chart(std::string title, std::string x_label, std::string y_label);

  const std::string& title() const { return title_; }
  void Retitle(std::string title) { title_ = std::move(title); }

  void AddLine(const std::string& name, std::vector<Spot> spots,
               const Stroke& stroke);
  // `label` is written on the line itself, where there is most room.
  void AddContour(const std::string& label, std::vector<Spot> spots,
                  const Stroke& stroke);
  void AddDots(const std::string& name, std::vector<Spot> spots,
               const std::string& color, double radius = 4.5);
  void AddBoxes(const std::string& name, std::vector<Spot> corners,
                const std::string& color);
  void AddPolygon(const std::string& name, std::vector<Spot> corners,
                  const Stroke& fill);

  // Explains ScaleColor, from 0 to 1, as this range of a quantity.
  void AddColorBar(std::string label, Interval range) {
    color_bar_ = {std::move(label), range};
  }

  // Without these, the axes hold all that was added.
  void FixRanges(Interval x, Interval y) { fixed_ = {x, y}; }
  void UseEqualScales() { equal_scales_ = true; }
  // Of the vertical axis. It leaves out values that are not positive.
  void UseLogScale() { log_scale_ = true; }
  void NameTicks(std::vector<Tick> ticks) { named_ticks_ = std::move(ticks); }
  void HideGrid() { grid_ = false; }
  // Of the whole chart, less its legend. `zoom` then enlarges it, text and all.
  void Resize(Spot pixels, double zoom = 1) {
    size_ = pixels;
    zoom_ = zoom;
  }

  std::string Svg() const;

 private:
  using Ranges = std::array<Interval, 2>;

  struct Item {
    std::string (*draw)(const std::vector<Spot>&, const Stroke&);
    std::string name;
    std::vector<Spot> spots;
    Stroke stroke;
    std::string label = {};
  };

  Spot PlotSize() const;
  // With the logarithm taken, if the scale has one.
  Spot Scaled(const Spot& spot) const;
  Ranges FindRanges() const;
  std::vector<Tick> Ticks(int axis, const Interval& range) const;
  std::string ColorBar() const;
  std::string Legend(double& bottom) const;

  std::string title_;
  std::array<std::string, 2> labels_;
  std::vector<Item> items_;
  Ranges fixed_;
  Spot size_{560, 340};
  double zoom_ = 1;
  std::vector<Tick> named_ticks_;
  std::optional<std::pair<std::string, Interval>> color_bar_;
  bool equal_scales_ = false;
  bool log_scale_ = false;
  bool grid_ = true;
};

}  // namespace kinshape::report
