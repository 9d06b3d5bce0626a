// Dear ImGui as a surface to draw plots on, in a window or in a video.
#pragma once

#include <imgui.h>

#include <span>
#include <string>
#include <vector>

#include "drawing/axis.h"

namespace kinshape::viewer {

// These need a current OpenGL context. `scale` enlarges text and widgets.
void OpenCanvas(float scale);
void PaintCanvas();
void CloseCanvas();

// A rectangle in Dear ImGui's units, from the upper left.
struct Area {
  float left = 0;
  float top = 0;
  float width = 0;
  float height = 0;

  bool Holds(ImVec2 at) const {
    return at.x >= left && at.x < left + width && at.y >= top &&
           at.y < top + height;
  }
};

ImU32 Opaque(std::uint32_t rgb);

// The frame of one plot, on the canvas's background.
class Axes {
 public:
  struct Entry {
    std::string name;
    ImU32 color;
  };

  // Draws the title and the legend, above the data.
  Axes(const Area& area, const std::string& title,
       const std::vector<Entry>& legend);

  bool has_room() const;
  // About how many ticks suit the vertical axis.
  double rows() const;

  // Draws the grid and the ticks, and `label` under them if it is not empty.
  // It must come before the calls below.
  void DrawGrid(const std::array<Interval, 2>& ranges,
                const std::string& label = "");
  ImVec2 Place(const Spot& spot) const;
  // A spot that is not finite breaks the line. Widths are in lines of text.
  void DrawLine(std::span<const Spot> spots, ImU32 color, float width) const;
  void DrawDot(const Spot& spot, ImU32 color) const;
  // Each pair of spots gives the opposite corners of a box.
  void DrawBoxes(std::span<const Spot> corners, ImU32 color) const;

  Spot origin{};  // The ticks count from here.

 private:
  ImDrawList& canvas_ = *ImGui::GetBackgroundDrawList();
  float em_ = ImGui::GetFontSize();
  ImVec2 from_;
  ImVec2 to_;
  std::array<Interval, 2> ranges_;
};

// Makes `range` hold one coordinate of the spots, unless that is absurd.
void Widen(Interval& range, std::span<const Spot> spots, int axis);
// Returns a range that holds zero and `seen`, and ends on ticks.
Interval RoundRange(Interval seen, double ticks);

}  // namespace kinshape::viewer
