#pragma once

#include "kinshape/sdk/system.h"

namespace kinshape {

// One thread's workspace for the equations of motion. Allocates nothing.
// `system` must outlive it.
class Dynamics {
 public:
  explicit Dynamics(const System& system);

  // The others hold at the last `q`.
  Dynamics& At(const Vector& q);
  const Terms& terms() const { return terms_; }

  // The inputs that a motion needs, and then the force that it needs and no
  // input can give.
  Vector Demand(const Vector& v, const Vector& a);
  // M times the acceleration.
  Vector NetForce(const Vector& v, const Vector& u) const;
  Vector Acceleration(const Vector& v, const Vector& u) const;
  // The inputs that come nearest to `force`, then the part that none can give.
  Vector Split(const Vector& force);

 private:
  Vector Resistance(const Vector& v) const;

  const System& system_;
  Vector damping_;
  Terms terms_;
  // Takes a force to a demand. It is kept while G is `split_for_`.
  Matrix split_;
  Matrix split_for_;
};

}  // namespace kinshape
