#pragma once

#include "kinshape/sdk/system.h"

namespace kinshape {

// One thread's workspace for the equations of motion. Allocates nothing.
// `system` must outlive it.
class Dynamics {
 public:
  explicit Dynamics(const System& system);

  int joints() const { return static_cast<int>(damping_.size()); }

  // The functions below use the `q` of the last call of At.
  Dynamics& At(const Vector& q);
  const Terms& terms() const { return terms_; }

  // Inverse dynamics: the inputs that a motion needs, followed by the forces
  // that it needs and no input can give.
  Vector Demand(const Vector& v, const Vector& a);
  // The forces of gravity, inertia and damping that the inputs work against.
  Vector Resistance(const Vector& v) const;

  Vector Acceleration(const Vector& v, const Vector& u) const;

 private:
  const System& system_;
  Vector damping_;
  Terms terms_;
  // Maps a force to Demand's result. It is reused while G equals `split_for_`.
  Matrix split_;
  Matrix split_for_;
};

}  // namespace kinshape
