// Simulates a model of the rig under a stretch's logged inputs. A fit needs
// millions of steps and no controller, so it does not use the closed loop.
#pragma once

#include <memory>
#include <vector>

#include "kinshape/fit/stretch.h"

namespace kinshape::fit {

// Dry friction is the force -slope (v + lead a), clipped to +-limit. With the
// right numbers that is MuJoCo's law, and close to the plant's tanh.
struct DryFriction {
  Vector along;  // The speed that it opposes is this times the velocities.
  double limit = 0;
  double slope = 0;
  double lead = 0;  // s
};

struct RigModel {
  std::shared_ptr<const System> system;
  Vector damping;  // With the system's own.
  // Off the diagonal, as between a balancer's unequal wheels. It may be empty.
  Matrix cross_damping;
  std::vector<DryFriction> friction;
  Vector dead_zone;
  double delay = 0;
  double force_delay = 0;
  double lean_delay =
      0;          // By which a balancer's lean is read later than its wheels.
  Vector offset;  // What the encoders read at q = 0.
  Eigen::MatrixXd log_offsets;  // What each log, by column, adds to that.
};

// A state with the input, or for a drive the setpoint, that acts in it.
struct Operation {
  Vector q;
  Vector v;
  Vector u;
};

// The accelerations at all of them, one after the other.
Eigen::VectorXd Accelerations(const RigModel& model,
                              const std::vector<Operation>& operations);

// The longest Runge-Kutta step that is stable and accurate for this model.
double LongestStep(const RigModel& model, const Vector& q, double frequency);

// The integration steps of a stretch, with the inputs during them, after
// their delay and dead zone.
struct Forcing {
  Forcing(const Stretch& stretch, const RigModel& model, double longest_step);

  std::vector<int> steps;  // From each of the stretch's rows to the next.
  Eigen::MatrixXd means;   // A column for each half of a step.
};

// The readings at the stretch's rows. They may be NaN if the motion diverges.
Eigen::MatrixXd Predict(const RigModel& model, const Stretch& stretch,
                        const Forcing& forcing, const Eigen::VectorXd& state);

}  // namespace kinshape::fit
