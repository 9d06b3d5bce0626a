#include "kinshape/planning/tvlqr_tracker.h"

#include <algorithm>
#include <utility>

#include "kinshape/math/linear_algebra.h"

namespace kinshape {
namespace {

using Eigen::MatrixXd;

// x' = a x + b u over one held input, for deviations from a motion.
struct LinearStep {
  LinearStep(const MotionTask& task, const MotionPoint& point, double seconds) {
    const int n = task.joints();
    const int m = task.inputs();
    Dynamics dynamics(*task.system);
    Eigen::VectorXd at(2 * n + m);
    Eigen::VectorXd units(at.size());
    at << point.q, point.v,
        dynamics.At(point.q).Demand(point.v, point.a).head(m);
    units << task.scale.position, task.scale.frequency * task.scale.position,
        task.scale.input;
    const MatrixXd slopes = Jacobian(
        [&](const Eigen::VectorXd& x) -> Eigen::VectorXd {
          Eigen::VectorXd rate(2 * n);
          rate << x.segment(n, n),
              dynamics.At(x.head(n)).Acceleration(x.segment(n, n), x.tail(m));
          return seconds * rate;
        },
        at, 1e-4 * units);
    // The trapezoidal rule is stable however stiff the damping is.
    const MatrixXd identity = MatrixXd::Identity(2 * n, 2 * n);
    const MatrixXd implicit = Inverse(identity - slopes.leftCols(2 * n) / 2);
    a = 2 * implicit - identity;
    b = Times(implicit, slopes.rightCols(m));
  }

  MatrixXd a;
  MatrixXd b;
};

}  // namespace

TvlqrTracker::TvlqrTracker(const MotionTask& task, Motion motion,
                           double entry_distance)
    : TrackerParameters{}, motion_(std::move(motion)) {
  duration = motion_.duration;
  entry = entry_distance;
  gain_spacing = std::max(motion_.step() / 2, task.period);
  gain_count = static_cast<int>(duration / gain_spacing) + 2;
  gains_.resize(gain_count);
  for (int i = 0; i < task.joints(); ++i)
    lost_at[i] = task.machine.endless[i] ? 2 : kInfinity;
  for (const int k : task.model.free_joints)
    lost_at[k] = std::min(lost_at[k], 2 * task.scale.position[k]);

  const Weights weights = task.FeedbackWeights();
  const MatrixXd state_weight =
      gain_spacing * task.model.Decoupled(weights.StateMatrix());
  const MatrixXd input_weight = gain_spacing * weights.InputMatrix();
  MatrixXd cost_to_go =
      task.model.Decoupled(RequireLqr(task.model, weights).cost_to_go);
  const auto step_back = [&](const LinearStep& step) {
    const MatrixXd reach = Times(step.b.transpose(), cost_to_go);
    MatrixXd gain = Times(Inverse(input_weight + Times(reach, step.b)),
                          Times(reach, step.a));
    const MatrixXd closed = step.a - Times(step.b, gain);
    const MatrixXd kept = Times(cost_to_go, closed);
    const MatrixXd spent = Times(input_weight, gain);
    cost_to_go = state_weight + Times(closed.transpose(), kept) +
                 Times(gain.transpose(), spent);
    return gain;
  };
  // Iterating at the target turns the continuous LQR into the discrete one.
  const LinearStep at_target(task, motion_.At(motion_.duration), gain_spacing);
  for (int i = 0; i < 50; ++i) step_back(at_target);
  for (int i = gain_count - 1; i >= 0; --i)
    gains_[i] =
        step_back({task, motion_.At((i + 0.5) * gain_spacing), gain_spacing});
}

}  // namespace kinshape
