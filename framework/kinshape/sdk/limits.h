// The ranges that a run has to stay in.
#pragma once

#include <array>
#include <vector>

#include "kinshape/sdk/system.h"

namespace kinshape {

// The range of a drive's input or setpoint, each of which is a sum of its
// effort and the position, velocity and acceleration of its joint.
struct DriveLimit {
  int input;
  Drive drive;
  double per_effort;
  std::array<double, 3> per_motion;
  double offset;
  Interval range;

  double At(const Vector& q, const Vector& v, const Vector& a,
            const Vector& effort) const {
    return per_effort * effort[input] + per_motion[0] * drive.PartOf(q) +
           per_motion[1] * drive.PartOf(v) + per_motion[2] * drive.PartOf(a) +
           offset;
  }
};

struct Limits {
  std::vector<Interval> inputs;  // Of the efforts, which a law works with.
  std::vector<Interval> joints;
  std::vector<DriveLimit> drives = {};
  // Of what is sent to the actuators. If it is empty, it is `inputs`.
  std::vector<Interval> commands = {};
  // Of the joints' velocities. It is empty if none has a limit.
  std::vector<Interval> speeds = {};
  // These two are empty unless the motors are not independent. A law then works
  // with their net forces, which are `net_forces` times the motors' inputs.
  Eigen::MatrixXd net_forces = {};
  std::vector<Interval> motors = {};

  const std::vector<Interval>& OfCommands() const {
    return commands.empty() ? inputs : commands;
  }
  // The nearest effort that the drives can give at this state.
  Vector WithinDrives(const System& system, const Vector& q, const Vector& v,
                      Vector effort) const;
};

}  // namespace kinshape
