#pragma once

#include <cmath>

#include "kinshape/loop/setup.h"
#include "kinshape/loop/simulated_imu.h"
#include "kinshape/model/turns.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/support/random.h"

namespace kinshape {

// Applies the encoders' gains and offsets. A velocity shares its encoder's
// gain.
inline void Misread(const Effects& effects, Vector& q, Vector& v) {
  for (int i = 0; i < effects.position_gain.size(); ++i) {
    q[i] *= effects.position_gain[i];
    v[i] *= effects.position_gain[i];
  }
  if (effects.position_offset.size() > 0) q += effects.position_offset;
}

// The stage from the true state to what the controller reads: noise, the
// gain and the offset, quantisation, then wrapping. `setup` must outlive it.
class Sensors {
 public:
  explicit Sensors(const RunSetup& setup)
      : effects_(setup.effects),
        seams_(effects_.seams),
        random_(effects_.seed) {
    const SystemInfo& info = setup.law->system().info();
    if (effects_.imu) imu_.emplace(setup);
    // A position servo starts on the turn that it reads, and the controller
    // follows it from there.
    for (int i = 0; i < seams_.size(); ++i) {
      if (HasPositionServo(info, i)) seams_[i] = kNaN;
    }
  }

  // `idle` says whether the controller waits for its start.
  void Measure(double time, bool idle, Vector& q, Vector& v) {
    if (imu_) imu_->Measure(time, idle, q, v);
    AddNoise(effects_.position_noise, q);
    AddNoise(effects_.velocity_noise, v);
    Misread(effects_, q, v);
    Quantise(effects_.position_resolution, q);
    Quantise(effects_.velocity_resolution, v);
    for (int i = 0; i < q.size(); ++i) {
      if (Wraps(seams_, i))
        q[i] -= kFullTurn * std::floor((q[i] - seams_[i]) / kFullTurn);
    }
  }

 private:
  void AddNoise(const Vector& noise, Vector& values) {
    for (int i = 0; i < values.size(); ++i) {
      if (noise[i] > 0) values[i] += noise[i] * random_.Normal();
    }
  }

  static void Quantise(const Vector& resolution, Vector& values) {
    for (int i = 0; i < values.size(); ++i) {
      if (resolution[i] > 0)
        values[i] = resolution[i] * std::round(values[i] / resolution[i]);
    }
  }

  const Effects& effects_;
  Vector seams_;
  Random random_;
  std::optional<SimulatedImu> imu_;
};

}  // namespace kinshape
