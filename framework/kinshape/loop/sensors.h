#pragma once

#include <cmath>

#include "kinshape/control/turns.h"
#include "kinshape/loop/setup.h"
#include "kinshape/support/random.h"

namespace kinshape {

// The stage from the true state to what the controller reads: noise, then
// quantisation, then wrapping. `effects` must outlive it.
class Sensors {
 public:
  explicit Sensors(const Effects& effects)
      : effects_(effects), random_(effects.seed) {}

  void Measure(Vector& q, Vector& v) {
    Degrade(q, effects_.position_noise, effects_.position_resolution);
    Degrade(v, effects_.velocity_noise, effects_.velocity_resolution);
    for (int i = 0; i < q.size(); ++i) {
      if (Wraps(effects_.seams, i))
        q[i] -= kFullTurn * std::floor((q[i] - effects_.seams[i]) / kFullTurn);
    }
  }

 private:
  void Degrade(Vector& values, const Vector& noise, const Vector& resolution) {
    for (int i = 0; i < values.size(); ++i) {
      if (noise[i] > 0) values[i] += noise[i] * random_.Normal();
      if (resolution[i] > 0)
        values[i] = resolution[i] * std::round(values[i] / resolution[i]);
    }
  }

  const Effects& effects_;
  Random random_;
};

}  // namespace kinshape
