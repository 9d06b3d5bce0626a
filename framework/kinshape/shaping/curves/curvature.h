#pragma once

#include "kinshape/math/sized.h"
#include "kinshape/sdk/system.h"

namespace kinshape {

// The second derivatives of M and V, by q_k and any q_j. Mixed derivatives
// commute, so one central difference in q_k gives all, to about 1e-10.
class Curvature {
 public:
  explicit Curvature(int n) : above_(n), below_(n) {}

  void Measure(const System& system, const Vector& q, int k) {
    Vector moved = q;
    moved[k] = q[k] + kStep;
    system.Evaluate(moved, above_);
    moved[k] = q[k] - kStep;
    system.Evaluate(moved, below_);
  }

  template <int N>
  Sized<N, N> OfInertia(int j) const {
    return (0.5 / kStep) * (View<N, N>(above_.inertia_gradient[j]) -
                            View<N, N>(below_.inertia_gradient[j]));
  }
  double OfPotential(int j) const {
    return (0.5 / kStep) *
           (above_.potential_gradient[j] - below_.potential_gradient[j]);
  }

 private:
  static constexpr double kStep = 0x1p-16;

  Terms above_;
  Terms below_;
};

}  // namespace kinshape
