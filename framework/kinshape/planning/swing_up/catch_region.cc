#include <cmath>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/dynamics.h"
#include "kinshape/model/feedback.h"
#include "kinshape/planning/task.h"
#include "kinshape/support/random.h"

namespace kinshape {

CatchRegion::CatchRegion(const MotionTask& task, const Law& law) {
  constexpr int kRays = 60;
  const int n = task.joints();
  const Eigen::MatrixXd gain = MeasuredGain(law);
  const Weights weights = task.FeedbackWeights();
  const Eigen::MatrixXd spent = Times(weights.InputMatrix(), gain);
  const Eigen::MatrixXd rate =
      weights.StateMatrix() + Times(gain.transpose(), spent);
  const std::optional<Eigen::MatrixXd> solved =
      SolveLyapunov(task.model.ClosedLoop(gain), rate);
  cost_to_go = solved.value_or(rate);
  if (!solved) return;

  const auto controller = law.local().MakeController();
  Dynamics dynamics(*task.system);
  const auto converges = [&](const Eigen::VectorXd& state) {
    const Vector q = task.target() + state.head(n);
    const Vector v = state.tail(n);
    Control control;
    if (task.DistanceToTarget(q, v) > 1 || !IsWithin(task.limits.joints, q) ||
        !IsWithin(task.limits.speeds, v) ||
        !controller->Evaluate(q, v, control) ||
        !IsWithin(task.bounds, control.u) ||
        task.limits.WithinDrives(*task.system, q, v, control.u) != control.u)
      return false;
    Eigen::VectorXd change(2 * n);
    change << v, dynamics.At(q).Acceleration(v, control.u);
    return state.dot(Times(cost_to_go, change)) < 0;
  };
  // Two rays in three favour the long axes, where the loop is least linear.
  const Eigen::MatrixXd spread = Inverse(cost_to_go);
  const Eigen::VectorXd units = weights.StateMatrix().diagonal().cwiseSqrt();
  Random random(12);
  double radius = kInfinity;
  for (int ray = 0; ray < kRays; ++ray) {
    Eigen::VectorXd direction(2 * n);
    for (double& entry : direction) entry = random.Normal();
    direction = ray % 3 == 0 ? Eigen::VectorXd(direction.cwiseQuotient(units))
                             : Times(spread, direction.cwiseProduct(units));
    for (const int joint : task.model.speed_only) direction[joint] = 0;
    direction /= std::sqrt(direction.dot(Times(cost_to_go, direction)));
    double reach = std::isinf(radius)
                       ? 1e-3 / direction.cwiseProduct(units).norm()
                       : radius / 4;
    while (reach > 1e-9 && !converges(reach * direction)) reach /= 2;
    while (reach < radius && converges(1.3 * reach * direction)) reach *= 1.3;
    radius = std::min(radius, reach);
  }
  level = std::pow(0.8 * radius, 2);
}

}  // namespace kinshape
