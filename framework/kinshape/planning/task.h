#pragma once

#include <memory>
#include <vector>

#include "kinshape/model/lqr.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/planning/plan.h"
#include "kinshape/runtime/c99.h"

namespace kinshape {

// The natural scale, in which a wheel's unit is not a radian but, as for a
// slide, the travel that matches a radian of a free joint.
NaturalScale ScaleWithWheels(const System& system, const Linearization& model);

// The machine as the stages of the run-time controller take it.
runtime::Machine DescribeMachine(const System& system,
                                 const Linearization& model,
                                 const NaturalScale& scale,
                                 const Limits& limits);

// The machine, where it is to go and what it must keep to. All that a planner
// decides is in the natural units of `scale`.
struct MotionTask {
  // `period` is how long an input is held; positive.
  MotionTask(std::shared_ptr<const System> system, const Vector& target,
             Limits limits, double period, SwingWeights weights);

  int joints() const { return model.joints(); }
  int inputs() const { return machine.inputs; }
  const Vector& target() const { return model.target; }

  // q - from, the short way round each endless hinge.
  Vector Offset(const Vector& q, const Vector& from) const;
  // The norm of a difference of states, in natural units.
  double Size(const Vector& offset, const Vector& v) const;
  double DistanceToTarget(const Vector& q, const Vector& v) const {
    return Size(Offset(q, target()), v);
  }
  Vector Clip(const Vector& u) const { return Clipped(bounds, u); }
  // The usable size of input `i`: its natural unit, or less if it is limited.
  double Authority(int i) const;
  // The LQR weights of every linear feedback in a swing-up.
  Weights FeedbackWeights() const;

  std::shared_ptr<const System> system;
  Linearization model;  // At the target.
  NaturalScale scale;
  double free_force;  // The natural unit of a force on a free joint.
  Limits limits;
  // The inputs' limits, narrowed to kViolentInput natural units.
  std::vector<Interval> bounds;
  runtime::Machine machine;  // The same, for the stages of the controller.
  double period;
  SwingWeights weights;
  // Whether a plan must keep the system's outputs above their minima.
  bool keeps_outputs = false;
};

// An ellipsoid of states round the target, x' cost_to_go x < level, from which
// a law converges without meeting a limit. On every shell of it the law's own
// cost to go falls; that is sampled.
struct CatchRegion {
  CatchRegion(const MotionTask& task, const Law& law);

  Eigen::MatrixXd cost_to_go;
  double level = 0;
};

}  // namespace kinshape
