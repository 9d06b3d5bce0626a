#pragma once

#include "kinshape/model/dynamics.h"
#include "kinshape/planning/task.h"

namespace kinshape {

// How a machine differs from the model.
struct Perturbation {
  double strength = 1;  // A factor on the inputs, as the next is on V.
  double gravity = 1;
  bool late = false;   // Each input arrives a step late.
  double step = 0.03;  // The shortest hold of an input, in natural units.
};

// A quick and coarse simulation of the model, for the search. `task` must
// outlive it.
class Rollout {
 public:
  Rollout(const MotionTask& task, const Vector& q, const Vector& v,
          Perturbation perturbation = {});

  double period() const { return period_; }
  double time() const { return steps_ * period_; }
  Vector q() const;
  Vector v() const;
  // The caller may use this workspace between steps.
  Dynamics& dynamics() { return dynamics_; }

  // Holds `u`, clipped, for one period.
  void Step(const Vector& u);

 private:
  using State = Sized<2 * kAny>;

  const MotionTask& task_;
  Perturbation perturbation_;
  double period_;
  int parts_;
  int steps_ = 0;
  Dynamics dynamics_;
  State state_;
  Vector in_transit_;
};

}  // namespace kinshape
