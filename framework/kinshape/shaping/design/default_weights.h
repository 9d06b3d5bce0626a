#pragma once

#include <vector>

#include "kinshape/shaping/design/lqr.h"
#include "kinshape/shaping/law.h"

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

// No real rig could follow an input above this many NaturalScale::input.
inline constexpr double kViolentInput = 10;

// Weights that suit the machine's scale, its limits and the `period` at which
// it is stepped or controlled, best first. The first does not depend on the
// start. The others are ordered by how the linearised loop does from `start`,
// which holds q - target and then v. Empty if the target cannot be stabilised.
std::vector<Weights> DefaultWeights(const SystemInfo& info,
                                    const Linearization& model,
                                    const Limits& limits, double period,
                                    const Eigen::VectorXd& start);

// The real part of the slowest pole, negated, and the size of the fastest.
struct Pace {
  explicit Pace(const Eigen::MatrixXd& closed_loop);

  double decay = kInfinity;
  double fastest = 0;
};

}  // namespace kinshape
