#pragma once

#include <complex>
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
  double period = 0;           // For which u is held, or zero.
};

// Returns nullopt if the Riccati equation has no stabilising solution. With a
// `period`, the gain minimises the same integral for an input that is held.
std::optional<Regulator> SolveLqr(const Linearization& model,
                                  const Weights& weights, double period = 0);

// Like SolveLqr, but throws InputError with the reason.
Regulator RequireLqr(const Linearization& model, const Weights& weights,
                     double period = 0);

// The poles of the loop with this gain. If its input is held for a `period`,
// they are the logarithms of the sampled loop's, divided by the period.
std::vector<std::complex<double>> LoopPoles(const Linearization& model,
                                            const Eigen::MatrixXd& gain,
                                            double period);
[[noreturn]] void RefuseUnstabilisable();

// Multiplies weight i by exp(2 x[i]). The state weights come first.
Weights ScaleWeights(Weights weights, const std::vector<double>& x);

}  // namespace kinshape
