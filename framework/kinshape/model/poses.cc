#include "kinshape/model/poses.h"

#include <cmath>
#include <numbers>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"

namespace kinshape {

namespace {

// With no free joint every pose is an equilibrium. V is a sinusoid in each
// hinge, so the hinges are turned to its top or bottom, again and again.
std::optional<Vector> TurnDrivenJoints(const System& system, const Vector& from,
                                       bool upwards) {
  Terms terms(system.info());
  const double sign = upwards ? 1 : -1;
  const auto height = [&](const Vector& q) {
    system.Evaluate(q, terms);
    return sign * terms.potential;
  };
  const double first = height(from);
  const double rounding = 1e-6 * terms.inertia.norm() + 1e-9 * std::abs(first);
  Vector q = from;
  for (int sweep = 0; sweep < 500; ++sweep) {
    const Vector before = q;
    for (int i = 0; i < q.size(); ++i) {
      if (!system.info().coordinates[i].is_hinge()) continue;
      const Vector half_turn = std::numbers::pi * Vector::Unit(q.size(), i);
      const double opposite = height(q + half_turn);
      const double turned = height(q + 2 * half_turn);
      const double here = height(q);
      const double slope = sign * terms.potential_gradient[i];
      // A hinge with a spring is skipped, and so is one that lifts nothing.
      if (std::abs(turned - here) < rounding &&
          std::hypot(slope, here - opposite) > rounding)
        q[i] = std::remainder(q[i] + std::atan2(slope, (here - opposite) / 2),
                              2 * std::numbers::pi);
    }
    if ((q - before).norm() < 1e-13) break;
  }
  return height(q) - first > rounding ? std::optional(q) : std::nullopt;
}

}  // namespace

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
  if (system.info().free_count() == 0) return stance;
  // One joint that swings back does not make up for another that drifts along
  // a direction in which no input pushes.
  const Matrix& free = model.annihilators;
  const Eigen::MatrixXd unaided =
      Times(InvertPositive(Times(free.transpose(), model.inertia, free)),
            Times(free.transpose(), model.stiffness, free));
  for (const std::complex<double>& value : Eigenvalues(unaided)) {
    if (std::abs(value) <= 1e-9 * restoring.norm()) return Stance::kNeutral;
  }
  return stance;
}

std::optional<Vector> TurnOver(const System& system, const Vector& equilibrium,
                               bool upwards) {
  if (system.info().free_count() == 0)
    return TurnDrivenJoints(system, equilibrium, upwards);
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
