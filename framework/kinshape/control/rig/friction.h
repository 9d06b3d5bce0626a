#pragma once

#include <cmath>

#include "kinshape/sdk/types.h"

namespace kinshape {

// Friction that a controller knows of, besides the damping of its model.
struct Friction {
  Vector viscous;
  Vector coulomb;
  double velocity = 0.01;  // Under which dry friction fades.
  double share = 0.9;      // Of the dry friction that is compensated.

  // The dry friction of each joint, over its speed.
  Vector DryDamping(const Vector& v) const {
    return coulomb.cwiseProduct(v.unaryExpr([&](double speed) {
      return std::abs(speed) < 1e-6 * velocity
                 ? 1 / velocity
                 : std::tanh(speed / velocity) / speed;
    }));
  }
};

}  // namespace kinshape
