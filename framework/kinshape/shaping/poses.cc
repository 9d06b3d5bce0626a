#include "kinshape/shaping/poses.h"

#include <cmath>
#include <numbers>

#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/shaping/mechanics.h"

namespace kinshape {

Stance StanceAt(const System& system, const Vector& equilibrium) {
  const Linearization model(system, equilibrium);
  const Eigen::MatrixXd restoring =
      Times(model.inertia_inverse, model.stiffness);
  // A rounding error e splits a double zero eigenvalue by about sqrt(e).
  const double zero = 1e-5 * restoring.norm();
  Stance stance = Stance::kNeutral;
  for (const std::complex<double>& value : Eigenvalues(restoring)) {
    if (value.real() < -zero) return Stance::kBalanced;
    if (value.real() > zero) stance = Stance::kHanging;
  }
  return stance;
}

std::optional<Vector> TurnOver(const System& system, const Vector& equilibrium,
                               bool upwards) {
  const int n = system.info().joints();
  Terms terms(system.info());
  const auto height = [&](const Vector& q) {
    system.Evaluate(q, terms);
    return upwards ? terms.potential : -terms.potential;
  };
  std::optional<Vector> best;
  for (int step = 0; step < 2 * n; ++step) {
    const Vector from = best.value_or(equilibrium);
    const double level = height(from);
    double most = 1e-6 * terms.inertia.norm() + 1e-9 * std::abs(level);
    for (int i = 0; i < n; ++i) {
      if (!system.info().coordinates[i].is_hinge()) continue;
      const Vector half_turn =
          (from[i] > 1 ? -1 : 1) * std::numbers::pi * Vector::Unit(n, i);
      const auto next = NearestEquilibrium(system, from + half_turn);
      // A hinge with a spring is skipped: a full turn of it changes V.
      if (!next || (*next - from - half_turn).norm() > 0.3 ||
          std::abs(height(from + 2 * half_turn) - level) > most)
        continue;
      if (const double gain = height(*next) - level; gain > most) {
        most = gain;
        best = next;
      }
    }
    if (best.value_or(from) == from) break;
  }
  return best;
}

}  // namespace kinshape
