#pragma once

#include "kinshape/model/mechanics.h"
#include "kinshape/sdk/law_settings.h"

namespace kinshape {

// The size of a machine's motions, from its own inertia and stiffness.
struct NaturalScale {
  NaturalScale(const SystemInfo& info, const Linearization& model);

  // Derives `input` from `position` and `frequency`.
  void FitInputs(const Linearization& model);

  Vector position;   // One radian, or the travel of a slide that matches it.
  double frequency;  // rad/s
  // The input that gives an acceleration of position * frequency^2.
  Vector input;
};

// Bryson's rule in these units.
Weights NaturalWeights(const NaturalScale& scale);

// No real rig could follow an input above this many NaturalScale::input.
inline constexpr double kViolentInput = 10;

}  // namespace kinshape
