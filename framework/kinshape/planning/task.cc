#include "kinshape/planning/task.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/turns.h"

namespace kinshape {

namespace {

// Any unit serves a machine with no free joint, whose undriven force is zero.
double FreeForce(const Linearization& model, const NaturalScale& scale) {
  if (model.free_joints.empty()) return 1;
  const Matrix momenta =
      scale.position.asDiagonal() * Times(model.inertia, model.annihilators);
  return std::pow(scale.frequency, 2) * momenta.colwise().norm().mean();
}

}  // namespace

NaturalScale ScaleWithWheels(const System& system, const Linearization& model) {
  constexpr double kMostRadians = 1e4;
  NaturalScale scale(system.info(), model);
  if (model.free_joints.empty()) return scale;
  const Matrix momenta = Times(model.inertia, model.annihilators).cwiseAbs();
  const Structure structure(system, model.target);
  for (int i = 0; i < model.joints(); ++i) {
    int most = 0;
    const double own = momenta.row(i).maxCoeff(&most);
    const int k = model.free_joints[most];
    const double travel = scale.position[k] * momenta(k, most) / own;
    if (system.info().coordinates[i].is_hinge() && travel > 1 &&
        travel < kMostRadians && !structure.inertia_depends_on[i] &&
        !IsPendulum(system, model.target, i))
      scale.position[i] = travel;
  }
  scale.FitInputs(model);
  return scale;
}

MotionTask::MotionTask(std::shared_ptr<const System> system,
                       const Vector& target, Limits limits, double period,
                       SwingWeights weights)
    : system(std::move(system)),
      model(*this->system, target),
      scale(ScaleWithWheels(*this->system, model)),
      free_force(FreeForce(model, scale)),
      limits(std::move(limits)),
      machine(DescribeMachine(*this->system, model, scale, this->limits)),
      period(period),
      weights(weights) {
  for (int i = 0; i < inputs(); ++i) {
    const double violent =
        std::abs(model.holding_input[i]) + kViolentInput * scale.input[i];
    const Interval& limit = this->limits.inputs[i];
    bounds.push_back(
        {std::max(limit.lower, -violent), std::min(limit.upper, violent)});
  }
}

Vector MotionTask::Offset(const Vector& q, const Vector& from) const {
  Vector offset(joints());
  runtime::Subtract(&machine, q.data(), from.data(), offset.data());
  return offset;
}

double MotionTask::Size(const Vector& offset, const Vector& v) const {
  return std::hypot(offset.cwiseQuotient(scale.position).norm(),
                    v.cwiseQuotient(scale.position).norm() / scale.frequency);
}

double MotionTask::Authority(int i) const {
  return std::min(scale.input[i], (bounds[i].upper - bounds[i].lower) / 2);
}

Weights MotionTask::FeedbackWeights() const {
  Weights feedback;
  for (const double unit : scale.position)
    feedback.state.push_back(1 / (unit * unit));
  for (const double unit : scale.position)
    feedback.state.push_back(0.3 / std::pow(unit * scale.frequency, 2));
  for (int i = 0; i < inputs(); ++i)
    feedback.input.push_back(0.3 / std::pow(Authority(i), 2));
  return feedback;
}

runtime::Machine DescribeMachine(const System& system,
                                 const Linearization& model,
                                 const NaturalScale& scale,
                                 const Limits& limits) {
  runtime::Machine machine{};
  machine.joints = system.info().joints();
  machine.inputs = system.info().input_count();
  machine.frequency = scale.frequency;
  runtime::Copy(model.target, machine.target);
  runtime::Copy(model.holding_input, machine.holding_input);
  runtime::Copy(model.damping, machine.damping);
  runtime::Copy(scale.position, machine.q_unit);
  runtime::Copy(limits.inputs, machine.lowest_u, machine.highest_u);
  runtime::Copy(limits.joints, machine.lowest_q, machine.highest_q);
  for (int i = 0; i < machine.joints; ++i)
    machine.hinge[i] = system.info().coordinates[i].is_hinge();
  for (const int joint : model.speed_only) machine.speed_only[joint] = 1;
  for (const int hinge : EndlessHinges(system, limits, model.target))
    machine.endless[hinge] = 1;
  return machine;
}

}  // namespace kinshape
