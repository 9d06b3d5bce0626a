#pragma once

#include <vector>

#include "kinshape/control/dynamics.h"
#include "kinshape/control/swing_up/task.h"

namespace kinshape {

// A motion with the time-varying LQR that keeps the machine on it. After its
// end, that is the plain LQR of the target. `task` must outlive it.
class TvlqrTracker {
 public:
  TvlqrTracker(const SwingTask& task, Motion motion);

  const Motion& motion() const { return motion_; }
  double spacing() const { return spacing_; }
  const std::vector<Eigen::MatrixXd>& gains() const { return gains_; }

  // Neither allocates.
  Vector Input(double time, const Vector& q, const Vector& v,
               Dynamics& dynamics) const;
  // Whether the machine is too far from the motion to come back to it.
  bool IsLost(double time, const Vector& q) const;

 private:
  const SwingTask& task_;
  Motion motion_;
  double spacing_;  // Of the gains, in time.
  std::vector<Eigen::MatrixXd> gains_;
};

}  // namespace kinshape
