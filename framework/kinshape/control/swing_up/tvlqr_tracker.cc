#include "kinshape/control/swing_up/tvlqr_tracker.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kinshape/control/feedback.h"
#include "kinshape/shaping/linear_algebra.h"

namespace kinshape {
namespace {

using Eigen::MatrixXd;

// x' = a x + b u over one held input, for deviations from a motion.
struct LinearStep {
  LinearStep(const SwingTask& task, const MotionPoint& point, double seconds) {
    const int n = task.joints();
    Dynamics dynamics(*task.system);
    Eigen::VectorXd at(3 * n - 1);
    Eigen::VectorXd units(at.size());
    at << point.q, point.v,
        dynamics.At(point.q).Demand(point.v, point.a).head(n - 1);
    units << task.scale.position, task.scale.frequency * task.scale.position,
        task.scale.input;
    const MatrixXd slopes = Jacobian(
        [&](const Eigen::VectorXd& x) -> Eigen::VectorXd {
          Eigen::VectorXd rate(2 * n);
          rate << x.segment(n, n), dynamics.At(x.head(n)).Acceleration(
                                       x.segment(n, n), x.tail(n - 1));
          return seconds * rate;
        },
        at, 1e-4 * units);
    // The trapezoidal rule, which no damping is too stiff for.
    const MatrixXd identity = MatrixXd::Identity(2 * n, 2 * n);
    const MatrixXd implicit = Inverse(identity - slopes.leftCols(2 * n) / 2);
    a = 2 * implicit - identity;
    b = Times(implicit, slopes.rightCols(n - 1));
  }

  MatrixXd a;
  MatrixXd b;
};

}  // namespace

TvlqrTracker::TvlqrTracker(const SwingTask& task, Motion motion)
    : task_(task),
      motion_(std::move(motion)),
      spacing_(std::max(motion_.step() / 2, task.period)),
      gains_(static_cast<std::size_t>(motion_.duration / spacing_) + 2) {
  const Weights weights = task.FeedbackWeights();
  const MatrixXd state_weight = spacing_ * weights.StateMatrix();
  const MatrixXd input_weight = spacing_ * weights.InputMatrix();
  MatrixXd cost_to_go = RequireLqr(task.model, weights).cost_to_go;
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
  // From the continuous regulator to the one for held inputs.
  const LinearStep at_target(task, motion_.At(motion_.duration), spacing_);
  for (int i = 0; i < 50; ++i) step_back(at_target);
  for (int i = static_cast<int>(gains_.size()) - 1; i >= 0; --i)
    gains_[i] = step_back({task, motion_.At((i + 0.5) * spacing_), spacing_});
}

Vector TvlqrTracker::Input(double time, const Vector& q, const Vector& v,
                           Dynamics& dynamics) const {
  const MotionPoint point = motion_.At(time);
  const double last = static_cast<double>(gains_.size()) - 1;
  const double place = std::clamp(time / spacing_, 0.0, last);
  const auto index = static_cast<std::size_t>(std::min(place, last - 1));
  const double share = place - static_cast<double>(index);
  const Vector offset = task_.Offset(q, point.q);
  const Vector lead = v - point.v;
  return dynamics.At(point.q).Demand(point.v, point.a).head(q.size() - 1) -
         (1 - share) * Feedback(gains_[index], offset, lead) -
         share * Feedback(gains_[index + 1], offset, lead);
}

bool TvlqrTracker::IsLost(double time, const Vector& q) const {
  const Vector offset = task_.Offset(q, motion_.At(time).q);
  const int k = task_.model.k;
  double stray = std::abs(offset[k]) / task_.scale.position[k];
  for (const int hinge : task_.endless)
    stray = std::max(stray, std::abs(offset[hinge]));
  return !(stray < 2);
}

}  // namespace kinshape
