// The plots of the window, which a video can show too.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "drawing/energy_plane.h"
#include "viewer/canvas.h"

namespace kinshape::viewer {

class Plots {
 public:
  // Draws into `area`, and returns the part that is left for the scene.
  // `preview` is the motion as far as it is known in advance.
  Area Draw(const Area& area, const Experiment& experiment,
            std::span<const Sample> past, std::span<const Sample> preview,
            bool with_scene);

  bool with_planes = true;  // The contours of Vd, and the phase portrait.
  // Finding a new design's contours takes a moment, which this puts off.
  bool keeps_contours = false;

 private:
  // What stays the same while one design acts.
  struct Landscape {
    Landscape(EnergyPlane shown, const std::optional<Basin>& basin);

    EnergyPlane plane;
    std::vector<Spot> outside;
    std::vector<Spot> safe;
    std::vector<EnergyPlane::Contour> contours;
  };

  // Returns the samples under the design that acts at the last of them.
  std::span<const Sample> Survey(const Experiment& experiment,
                                 std::span<const Sample> past,
                                 std::span<const Sample> preview);
  void DrawLandscape(const Landscape& land, const Area& area,
                     const SystemInfo& info,
                     std::span<const Sample> past) const;

  std::shared_ptr<const Law> law_;
  // The whole basin and perhaps a close-up, or none without energy shaping.
  std::vector<Landscape> landscapes_;
};

// Plots the recent errors, inputs and Hd, with one plot for each unit.
void DrawOverTime(const Area& area, std::span<const Sample> past,
                  std::span<const Sample> preview,
                  const Experiment& experiment);

}  // namespace kinshape::viewer
