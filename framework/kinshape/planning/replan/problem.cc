#include "kinshape/planning/replan/problem.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kinshape/math/linear_algebra.h"

namespace kinshape {
namespace {

// The constants here and in the replanner's other files came from an evolution
// strategy on four tasks at once: DFKI's contest with both machines, and the
// acrobot and the cart-pole of dm_control. They are in natural units.
void ChooseGrid(double swing_time, ReplanProblem& p) {
  constexpr double kStage = 0.105;
  // This much work in a second takes a tenth of a desktop's core, with two
  // joints.
  constexpr double kWorkRate = 4e5;
  constexpr double kPassesPerCycle = 50;  // Over the whole horizon.
  const MotionTask& task = p.task;
  const double frequency = task.scale.frequency;
  p.step =
      task.period * std::max(1.0, std::round(kStage / frequency / task.period));
  // The horizon is this share of a swing-up, within these natural times. A
  // short one leaves time to try more random plans, which gains more than
  // foresight does.
  constexpr double kHorizonShare = 0.37;
  constexpr Interval kHorizons{3, 6};
  constexpr double kEnergyWeight = 2.5;
  const double horizon = std::clamp(kHorizonShare * swing_time * frequency,
                                    kHorizons.lower, kHorizons.upper);
  p.stages = std::max(8, static_cast<int>(horizon / frequency / p.step));

  const Vector braking =
      (p.damping + p.effects.coulomb.cwiseQuotient(p.slip_speeds))
          .cwiseProduct(task.model.inertia_inverse.diagonal());
  const double stiffness =
      p.step * std::max(PoleBounds(task.model.a).fastest, braking.maxCoeff());
  p.parts =
      stiffness < 1.5 ? 0 : static_cast<int>(std::min(stiffness / 3 + 1, 25.0));

  const double rate =
      kWorkRate / (std::max(1.0, std::pow(task.joints() / 2.0, 3)) *
                   std::max(1, 2 * p.parts));
  p.work_per_call = std::max(1, static_cast<int>(rate * task.period));
  p.stages_per_cycle = std::clamp(
      static_cast<int>(std::ceil(kPassesPerCycle * p.stages / (rate * p.step))),
      1, p.stages / 4);
  p.energy_weight =
      p.climb > 0
          ? kEnergyWeight * std::max(0.0, swing_time * frequency - horizon)
          : 0;
}

void ChooseWeights(ReplanProblem& p) {
  // These are relative to the weight on the height, which is one.
  constexpr double kPositionWeight = 0.06;
  constexpr double kSpeedWeight = 0.009;
  constexpr double kInputWeight = 0.05;
  const MotionTask& task = p.task;
  const SwingWeights& weights = task.weights;
  const double frequency = task.scale.frequency;
  const double pace = p.step * frequency;
  const Vector per_unit = task.scale.position.cwiseAbs2().cwiseInverse();
  p.position_weights = kPositionWeight * pace * per_unit;
  for (const int joint : task.model.speed_only) p.position_weights[joint] = 0;
  p.speed_weights = kSpeedWeight * pace * weights.speed / weights.time /
                    (frequency * frequency) * per_unit;
  p.input_weights.resize(task.inputs());
  for (int i = 0; i < task.inputs(); ++i)
    p.input_weights[i] = kInputWeight * pace * weights.effort / weights.time /
                         std::pow(task.Authority(i), 2);
  p.height_weight = p.climb > 0 ? pace : 0;
  const Vector stiffness = task.model.stiffness.diagonal().cwiseAbs();
  p.swings = (stiffness.cwiseQuotient(per_unit).array() > 1e-6 * p.climb)
                 .cast<double>();

  Weights local;
  for (int i = 0; i < task.joints(); ++i)
    local.state.push_back(
        (p.position_weights[i] +
         (p.climb > 0 ? pace * stiffness[i] / (2 * p.climb) : 0)) /
        p.step);
  for (const double weight : p.speed_weights)
    local.state.push_back(weight / p.step);
  for (const double weight : p.input_weights)
    local.input.push_back(weight / p.step);
  p.cost_to_go = task.model.Decoupled(RequireLqr(task.model, local).cost_to_go);
}

}  // namespace

ReplanProblem::ReplanProblem(MotionTask swing, KnownFlaws stated,
                             double swing_time, double climb)
    : task(std::move(swing)),
      effects(std::move(stated)),
      limits(SoftLimits(task, task.target())),
      damping(task.model.damping + effects.viscous),
      slip_speeds(0.2 * task.scale.frequency * task.scale.position.cwiseMin(1)),
      climb(climb),
      potential(Dynamics(*task.system).At(task.target()).terms().potential),
      holding_force(Times(task.model.input_matrix, task.model.holding_input)) {
  ChooseGrid(swing_time, *this);
  ChooseWeights(*this);
}

}  // namespace kinshape
