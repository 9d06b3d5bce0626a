// The design of the stages that the run-time controller adds to any law.
// docs/rig.md gives the methods.
#pragma once

#include "kinshape/planning/task.h"

namespace kinshape {

struct DesignProblem;

// How a machine at its target carries a constant force: with its inputs, and by
// leaning joints for the part that they cannot give.
struct SteadyStateTarget {
  explicit SteadyStateTarget(const Law& law);

  Linearization model;
  // One for each free joint: that joint, unless leaning it changes no force, as
  // for a ball on a beam.
  std::vector<int> joints;
  std::vector<Interval> leans;  // How far each may go from the target.
  Matrix lean_forces;           // The force that a unit of each lean carries.
  Matrix split;  // Takes a force to the leans, and then to the inputs.
};

// Whether integral action leaves the linearised loop enough of its decay on
// machines that differ from the model. `lateness` is the input's mean delay.
bool IsRobustToModelErrors(const Law& law, double time_constant,
                           double lateness);

// The shortest time constant that is robust in that sense, but no shorter than
// three natural times.
double ChooseTimeConstant(const Law& law, double lateness);

// The standard deviation that `position_noise` gives the input most affected,
// as a share of what that input can give.
double InputNoise(const Law& law, const Limits& limits, double period,
                  const Vector& position_noise, double bandwidth);

// A bandwidth in rad/s that is well above the law's poles, as far as `period`
// and the noise allow.
double ChooseBandwidth(const Law& law, const Limits& limits, double period,
                       const Vector& position_noise);

// Sets up the stage of the run-time controller that commands the system's
// drives. `limits` leave room for the compensation of a dead zone.
runtime::DriveParameters DesignDrives(const Law& law, const Limits& limits,
                                      double period);

// Chooses the model that smooths a step of the target, and how far the target
// may go. The model is chosen even if no coordinate is cyclic. `obstacles` may
// be null.
runtime::LiveTargetParameters DesignLiveTarget(const MotionTask& task,
                                               const Obstacles& obstacles);

// Chooses when the machine is ready to start, and the pose that it has then.
// Throws InputError if it is to be zeroed and cannot hang.
runtime::StartUpParameters DesignStartUp(const DesignProblem& problem,
                                         const runtime::Machine& machine);

// Chooses what the watchdog allows a sound machine, from the assumed flaws.
runtime::WatchdogParameters DesignWatchdog(const DesignProblem& problem,
                                           const Law& law,
                                           const runtime::Machine& machine);

}  // namespace kinshape
