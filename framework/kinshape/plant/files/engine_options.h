// Handles the settings that differ between versions of MuJoCo. Both functions
// take <mujoco> elements.
#pragma once

#include "kinshape/plant/files/xml.h"

namespace kinshape {

// Rewrites the settings that affect the dynamics, so that they mean to this
// MuJoCo what they meant to the file's author.
void TranslateOptions(const std::vector<xml::Element*>& files);

// Removes settings that do not affect the dynamics but may keep the file from
// loading.
void DropUnusedOptions(xml::Element* file);

}  // namespace kinshape
