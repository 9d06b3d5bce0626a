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
struct Chart {
  using Ranges = std::array<Interval, 2>;

  struct Tick {
    double value;
    std::string text;
  };

  struct Item {
    std::string (*draw)(const std::vector<Spot>&, const Stroke&);
    std::string name;
    std::vector<Spot> spots;
    Stroke stroke;
    std::string label = {};  // Written on the line, where there is most room.
  };

  void AddLine(const std::string& name, std::vector<Spot> spots,
               const Stroke& stroke, const std::string& label = "") {
    items.push_back({SvgLine, name, std::move(spots), stroke, label});
  }
  void AddDots(const std::string& name, std::vector<Spot> spots,
               const std::string& color, double radius = 4.5) {
    items.push_back({SvgDots, name, std::move(spots), {color, radius}});
  }

  // Without the title, it is a figure for a paper, which has its own caption.
  std::string Svg(bool titled = true) const;

  std::string title;
  std::array<std::string, 2> labels = {};  // For the x and the y axis.
  Ranges fixed_ranges = {};   // An unbounded axis is fitted to the items.
  Spot outer_size{560, 340};  // In pixels, without the legend.
  double zoom = 1;            // Enlarges the whole chart, including its text.
  bool equal_scales = false;
  bool log_scale = false;  // For the y axis. Values <= 0 are left out.
  bool grid = true;
  std::vector<Tick> y_ticks = {};  // If empty, round numbers are used.
  // The quantity, and the range of it, that ScaleColor shows from 0 to 1.
  std::optional<std::pair<std::string, Interval>> color_bar = {};
  std::vector<Item> items = {};
  std::string note = {};  // Written under all else.

 private:
  Spot PlotSize() const;
  Spot Scaled(const Spot& spot) const;
  Ranges FindRanges() const;
  std::vector<Tick> Ticks(int axis, const Interval& range) const;
  std::string ColorBar() const;
  std::string Legend(double& bottom) const;
};

}  // namespace kinshape::report
