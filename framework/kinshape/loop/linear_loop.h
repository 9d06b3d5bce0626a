// The loop of a run, linearised where it rests: the plant, the run-time
// controller with its observers, the hold, the lag and the delay. Dry friction,
// noise, quantisation and pushes are left out. The controller's own text is
// differentiated numerically, so a new stage with a memory must list that
// memory here.
#pragma once

#include <complex>
#include <vector>

#include "kinshape/loop/setup.h"

namespace kinshape {

class LinearLoop {
 public:
  // The law of `setup` must be an assembled one. The search for the rest begins
  // at that of `near`, a similar loop, or else at the target.
  explicit LinearLoop(const RunSetup& setup, const LinearLoop* near = nullptr);

  // False if no rest was found. The loop is then linearised at the target.
  bool rests() const { return rests_; }

  // The poles under this delay, slowest first. A sampled loop's pole z is given
  // as ln(z) / period. Of those that a delay adds, only the slow ones are
  // given.
  std::vector<std::complex<double>> Poles(double delay) const;
  bool IsStable(double delay) const { return Poles(delay)[0].real() < 0; }

 private:
  double period_;
  Eigen::VectorXd rest_;
  bool rests_ = false;
  int observer_poles_ = 0;
  int speed_only_;  // Each such joint has a pole at zero, which is left out.
  // The rate of (q, v, lagged input), by those and by the command.
  Eigen::MatrixXd plant_;
  // The command and the next memory, by the memory and by (q, v).
  Eigen::MatrixXd controller_;
};

// The delay that the loop bears beyond the stated one, to a few per cent of
// `enough` and at most that. If the loop is unstable, it is minus the growth
// rate times `enough` squared, so that a search is led towards stable loops.
double RoughDelayMargin(RunSetup setup, double enough);

}  // namespace kinshape
