#pragma once

#include "kinshape/control/dynamics.h"
#include "kinshape/control/swing_up/task.h"

namespace kinshape {

// What stands in for calming on a machine that hangs nowhere, as an aircraft:
// it turns the hinges back to their targets and lets the slides drift, and once
// they are back it is the linearised law. `task` must outlive it.
class Righting {
 public:
  Righting(const SwingTask& task, const Law& law);

  // None of these allocates.
  bool IsUpright(const Vector& q, const Vector& v) const {
    return Upset(q, v) < 0.6;
  }
  Vector Input(const Vector& q, const Vector& v, Dynamics& dynamics) const;

  const Vector& hinges() const { return hinges_; }
  const Eigen::MatrixXd& gain() const { return gain_; }

 private:
  // The largest error or speed of a hinge, in natural units.
  double Upset(const Vector& q, const Vector& v) const;

  const SwingTask& task_;
  Vector hinges_;  // One for a hinge, and zero for a slide.
  Eigen::MatrixXd gain_;
};

}  // namespace kinshape
