#pragma once

#include <span>

#include "kinshape/experiment/experiment.h"
#include "kinshape/loop/simulation.h"
#include "viewer/screen.h"

namespace kinshape::viewer {

// The errors, the inputs and Hd over the recent past, with a plot for each
// unit.
void DrawPlots(const Area& area, std::span<const Sample> past,
               const Experiment& experiment);

}  // namespace kinshape::viewer
