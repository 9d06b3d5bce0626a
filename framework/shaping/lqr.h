#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "kinshape/shaping/law.h"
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

// Nothing if no feedback is optimal and stable.
std::optional<Regulator> SolveLqr(const Linearization& model,
                                  const Weights& weights);

// The plain linear law, as a baseline. It has no domain.
std::shared_ptr<const Law> MakeLqrLaw(std::shared_ptr<const System> system,
                                      const Linearization& model,
                                      Regulator regulator);

}  // namespace kinshape
