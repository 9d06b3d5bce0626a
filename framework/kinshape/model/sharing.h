// Motors that are not independent, as six rotors are, or two motors on one
// axis. A law works with their net forces, which the run-time controller shares
// out.
#pragma once

#include <memory>
#include <vector>

#include "kinshape/sdk/limits.h"

namespace kinshape {

// The net forces are those on the driven joints, with all coordinates at zero.
struct NetForces {
  std::shared_ptr<const System> system;  // It has them as its inputs.
  Eigen::MatrixXd of_motors;
};

// `motors` has more inputs than driven joints. Throws InputError if one of them
// is a servo, or if it depends on the pose which of them do the same.
NetForces NetForcesOf(std::shared_ptr<const System> motors);

// While no motor is at a limit, their inputs are center + shares * net forces.
// Motors on one axis then reach their limits together.
struct LinearSharing {
  explicit LinearSharing(const Limits& limits);

  // The motors' inputs for these net forces, with no regard to their limits.
  Vector operator()(const Vector& net) const;
  // The most that net forces of this size ask of each motor.
  Vector Scale(const Vector& net) const;

  // Both are empty if the motors are independent, so that nothing is shared.
  Vector center;
  Eigen::MatrixXd shares;
};

// A box of net forces round `holding`, inside which no motor meets a limit.
std::vector<Interval> UnsaturatedBox(const Limits& limits,
                                     const Vector& holding);

}  // namespace kinshape
