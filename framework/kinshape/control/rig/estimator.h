// Velocities from positions and the model. docs/rig.md gives the method.
#pragma once

#include "kinshape/shaping/law.h"

namespace kinshape {

// What one unit of surprise in a position adds to each estimate. They put all
// three poles of the error at -bandwidth.
struct TrackingGains {
  TrackingGains(double bandwidth, double seconds);

  double position;
  double velocity;
  double acceleration;
};

// Tracks each joint's position, its velocity, and the acceleration that the
// model does not explain. Allocates nothing.
class VelocityEstimator {
 public:
  VelocityEstimator(int joints, double bandwidth);

  // At rest.
  void Reset();
  // `moved` is the measured change of q in `seconds`, and `acceleration` the
  // model's for that time.
  void Update(double seconds, const Vector& moved, const Vector& acceleration);
  void TakeOver(const VelocityEstimator& earlier);

  const Vector& velocity() const { return velocity_; }

 private:
  double bandwidth_;
  Vector lead_;  // Of the estimated position over the measured one.
  Vector velocity_;
  Vector unexplained_;
};

// The standard deviation that `position_noise` gives the input most affected,
// as a share of what that input can give.
double InputNoise(const Law& law, const Limits& limits, double period,
                  const Vector& position_noise, double bandwidth);

// Well above the law's poles, as far as `period` and the noise allow (rad/s).
double ChooseBandwidth(const Law& law, const Limits& limits, double period,
                       const Vector& position_noise);

}  // namespace kinshape
