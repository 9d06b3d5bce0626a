// A safe motion about the hanging rest, or a balancer's target, for recording a
// log to fit.
#pragma once

#include "kinshape/experiment/experiment.h"

namespace kinshape::fit {

// With e the motion since the start and s the integral of u, the input is
//   u = bias + by_start q(0) + level tones(t) - kp e - kd de/dt - ks s.
// The level starts low, and rises until some joint moves by its `travel`.
struct Excitation {
  // `experiment` needs a design only for a balancer, whose controller takes the
  // place of all but the tones. Throws InputError if the machine cannot hang.
  explicit Excitation(const Experiment& experiment);

  bool balances;
  Vector rest;
  double frequency;  // The natural one, rad/s.
  double period;     // s
  double duration;   // s
  Vector travel;
  Vector stop;  // A joint that moves this far ends the excitation.

  Vector bias;
  Matrix by_start;
  Matrix kp;
  Matrix kd;
  Vector ks;
  // These two have a row for each input, and a column for each tone.
  Eigen::MatrixXd rates;
  Eigen::MatrixXd amplitudes;
  double highest_level = 4;
};

}  // namespace kinshape::fit
