// What is drawn beside and over the scene. Rectangles are in pixels from the
// lower left.
#pragma once

#include <memory>

#include "viewer/drawing_api.h"
#include "viewer/session.h"

namespace kinshape::viewer {

// Error, input and Hd over the recent past, one above the other.
class Plots {
 public:
  void Draw(mjrRect area, std::span<const Sample> past,
            const Experiment& experiment, const mjrContext* context);

 private:
  std::unique_ptr<mjvFigure> figure_ = std::make_unique<mjvFigure>();
};

// Sliders in a column from the top of an area.
struct SliderColumn {
  mjrRect area;
  int row_height;

  mjrRect Bar(int index) const;
  // The slider at a pixel, or -1.
  int Hit(int count, double x, double y) const;
  double ValueAt(const Slider& slider, double x) const;
  void Draw(const std::vector<Slider>& sliders,
            const mjrContext* context) const;
};

void DrawHelp(mjrRect area, bool live, const mjrContext* context);
void DrawNotice(mjrRect area, const Notice& notice, const mjrContext* context);

}  // namespace kinshape::viewer
