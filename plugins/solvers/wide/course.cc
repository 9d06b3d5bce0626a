#include "course.h"

#include <cmath>

#include "kinshape/shaping/linear_algebra.h"

namespace kinshape {

Course::Course(const Problem& problem, double steepness)
    : system_(problem.system),
      k_(system_->info().unactuated),
      structure_(*system_, problem.target),
      steepness_(steepness),
      terms_(system_->info().joints()),
      nearby_(terms_) {
  const int n = system_->info().joints();
  turning_.fill(Vector::Zero(n));
  grows_ = structure_.inertia_depends_on[k_] || !structure_.free_axis;
  system_->Evaluate(problem.target, terms_);
  here_.annihilator = AnnihilatorOf(terms_);
  const Vector pull =
      InvertPositive(problem.inverse_inertia).lazyProduct(here_.annihilator);
  const Vector x = InvertPositive(terms_.inertia).lazyProduct(pull);
  target_schur_ = 1 / here_.annihilator.dot(pull);
  target_y_ = x / x[k_];
  orientation_ = std::copysign(1.0, x[k_]);
  here_.annihilator *= orientation_;
  const Vector momentum = terms_.inertia.lazyProduct(here_.annihilator);
  target_product_ = momentum.dot(target_y_);

  Matrix driven = terms_.inertia;
  driven.row(k_) = driven.col(k_) = Vector::Unit(n, k_);
  metric_ = InvertPositive(driven);
  metric_(k_, k_) = 0;
  target_lever_ = metric_.lazyProduct(momentum);
  // Without coupling, as for a ball on a beam, turning Y would change nothing.
  if (const double strength = momentum.dot(target_lever_);
      strength > 1e-8 * momentum.dot(here_.annihilator))
    target_strength_ = strength;
}

Vector Course::AnnihilatorOf(const Terms& terms) const {
  return orientation_ * CrossProduct(terms.input_matrix).normalized();
}

// A system gives no derivatives of G, so these are differences of fourth order.
void Course::MeasureTurning(const Vector& q) {
  constexpr double kTurnStep = 0x1p-11;
  for (int i = 0; i < q.size(); ++i) {
    if (!structure_.inputs_depend_on[i]) continue;
    const auto at = [&](double steps) {
      system_->Evaluate(q + steps * kTurnStep * Vector::Unit(q.size(), i),
                        nearby_);
      return AnnihilatorOf(nearby_);
    };
    turning_[i] = (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * kTurnStep);
  }
}

bool Course::Evaluate(const Vector& q, Heading& heading) {
  if (!MoveTo(q)) return false;
  const Vector& y = here_.y;
  const Vector w = terms_.inertia.lazyProduct(y);  // Times g M Y.
  const double product = momentum_.dot(y);
  double growth = 0;
  for (int i = 0; i < q.size(); ++i) {
    growth -= here_.annihilator[i] *
                  y.dot(terms_.inertia_gradient[i].lazyProduct(y)) +
              2 * y[i] * turning_[i].dot(w);
  }
  const double to_edge = std::exp(here_.log_coupling) * product;
  heading.x = to_edge * y;
  heading.growth = to_edge * growth / product;
  heading.load =
      to_edge * product * here_.annihilator.dot(terms_.potential_gradient);
  return true;
}

// Differences of differences need a longer step, and so a higher order.
bool Course::Differentiate(const Vector& q, const Heading& /*here*/, int k,
                           Changes& changes) {
  constexpr double kLongStep = 0x1p-9;
  for (int i = 0; i < q.size() - 1; ++i) {
    const int j = ActuatedIndex(i, k);
    Heading& change = changes[i];
    const bool turns = structure_.inputs_depend_on[j];
    if (!Difference(q, j, turns ? kLongStep : kStep, change)) return false;
    if (!turns) continue;
    Heading wider;
    if (!Difference(q, j, 2 * kLongStep, wider)) return false;
    change.x += (change.x - wider.x) / 3;
    change.growth += (change.growth - wider.growth) / 3;
    change.load += (change.load - wider.load) / 3;
  }
  return true;
}

}  // namespace kinshape
