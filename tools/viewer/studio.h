// Draws the frames of a video in software, which needs no display.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <GL/osmesa.h>

#include "cli/options.h"
#include "viewer/history.h"
#include "viewer/plots.h"
#include "viewer/scene_view.h"

namespace kinshape::viewer {

class Studio {
 public:
  // What is passed by reference must outlive it. The video ends at `end`.
  Studio(const cli::Options& options, const Experiment& experiment,
         std::optional<Figure> figure, const History& history, double end);
  Studio(const Studio&) = delete;
  Studio& operator=(const Studio&) = delete;
  ~Studio();

  // Returns the pixels as RGB, from the bottom row up.
  const std::vector<unsigned char>& Frame(double time);

 private:
  const Experiment& experiment_;
  const History& history_;
  std::span<const Sample> motion_;
  mjrRect whole_;
  std::vector<unsigned char> surface_;
  std::unique_ptr<osmesa_context, decltype(&OSMesaDestroyContext)> context_;
  std::optional<SceneView> scene_;
  std::optional<Plots> plots_;
  std::vector<unsigned char> frame_;
};

}  // namespace kinshape::viewer
