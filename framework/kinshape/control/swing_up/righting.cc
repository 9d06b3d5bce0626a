#include "kinshape/control/swing_up/righting.h"

#include <algorithm>

#include "kinshape/control/feedback.h"
#include "kinshape/shaping/checks/checks.h"
#include "kinshape/shaping/linear_algebra.h"

namespace kinshape {

Righting::Righting(const SwingTask& task, const Law& law)
    : task_(task), hinges_(task.joints()), gain_(MeasuredGain(law)) {
  for (int i = 0; i < task.joints(); ++i)
    hinges_[i] = task.system->info().coordinates[i].unit == "m" ? 0 : 1;
}

double Righting::Upset(const Vector& q, const Vector& v) const {
  return task_.Offset(q, task_.target())
      .cwiseAbs()
      .cwiseMax(v.cwiseAbs() / task_.scale.frequency)
      .cwiseProduct(hinges_)
      .maxCoeff();
}

Vector Righting::Input(const Vector& q, const Vector& v,
                       Dynamics& dynamics) const {
  constexpr double kCareForSlides = 0.05;
  const double frequency = task_.scale.frequency;
  const Vector offset = task_.Offset(q, task_.target());
  // The inputs that come nearest to a damped return, by least squares.
  const Vector care =
      hinges_.cwiseMax(kCareForSlides).cwiseQuotient(task_.scale.position);
  const Vector wanted =
      -frequency * (frequency * offset + 2 * v).cwiseProduct(hinges_);
  const Vector lacking = care.cwiseProduct(
      wanted - dynamics.At(q).Acceleration(v, Vector::Zero(q.size() - 1)));
  const Terms& terms = dynamics.terms();
  const Matrix reach = care.asDiagonal() *
                       Times(InvertPositive(terms.inertia), terms.input_matrix);
  const Vector pull = Times(reach.transpose(), lacking);
  const Vector righting =
      Times(InvertPositive(Times(reach.transpose(), reach)), pull);
  const double share = std::clamp(4 * Upset(q, v) - 1, 0.0, 1.0);
  return share * righting +
         (1 - share) * (task_.model.holding_input - Feedback(gain_, offset, v));
}

}  // namespace kinshape
