#pragma once

#include <optional>
#include <vector>

#include "kinshape/shaping/mechanics.h"

namespace kinshape {

// The diagonals of Q and R in the cost x'Qx + u'Ru. `state` has the positions,
// then the velocities.
struct Weights {
  std::vector<double> state;
  std::vector<double> input;

  Eigen::MatrixXd StateMatrix() const;
  Eigen::MatrixXd InputMatrix() const;
};

struct Regulator {
  Eigen::MatrixXd gain;        // u = holding_input - gain * (q - target, v)
  Eigen::MatrixXd cost_to_go;  // P
};

// Returns nullopt if the Riccati equation has no stabilising solution.
std::optional<Regulator> SolveLqr(const Linearization& model,
                                  const Weights& weights);

// Like SolveLqr, but throws InputError with the reason.
Regulator RequireLqr(const Linearization& model, const Weights& weights);
[[noreturn]] void RefuseUnstabilisable();

// Multiplies weight i by exp(2 x[i]). The state weights come first.
Weights ScaleWeights(Weights weights, const std::vector<double>& x);

}  // namespace kinshape
