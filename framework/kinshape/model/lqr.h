#pragma once

#include <complex>
#include <memory>
#include <optional>
#include <vector>

#include "kinshape/model/mechanics.h"
#include "kinshape/sdk/law.h"
#include "kinshape/sdk/law_settings.h"

namespace kinshape {

struct Regulator {
  Eigen::MatrixXd gain;        // u = holding_input - gain * (q - target, v)
  Eigen::MatrixXd cost_to_go;  // P
  double period = 0;           // For which u is held, or zero.
};

inline constexpr const char* kUnstabilisable =
    "this target cannot be stabilised: near it, nothing that the inputs move "
    "changes the force on a free joint, or two of them move alike, so the "
    "linearised machine is not controllable; choose another target, or check "
    "gravity and the joints' axes";

// Returns nullopt if the Riccati equation has no stabilising solution. With a
// `period`, the gain minimises the same integral for an input that is held.
std::optional<Regulator> SolveLqr(const Linearization& model,
                                  const Weights& weights, double period = 0);

// Like SolveLqr, but throws InputError with the reason.
Regulator RequireLqr(const Linearization& model, const Weights& weights,
                     double period = 0);

// The plain linear law. It has no domain, and its energy is the cost to go.
std::shared_ptr<const Law> MakeLqrLaw(
    const std::shared_ptr<const System>& system, const Linearization& model,
    Regulator regulator);

// The poles of the loop with this gain. If its input is held for a `period`,
// they are the logarithms of the sampled loop's, divided by the period.
std::vector<std::complex<double>> LoopPoles(const Linearization& model,
                                            const Eigen::MatrixXd& gain,
                                            double period);

// Multiplies weight i by exp(2 x[i]). The state weights come first.
Weights ScaleWeights(Weights weights, const std::vector<double>& x);

}  // namespace kinshape
