// The characteristic field of the `wide` solver, derived in docs/method.md.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <utility>

#include "kinshape/math/sized.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/shaping/curves/curvature.h"
#include "kinshape/shaping/curves/flow.h"

namespace kinshape {

// Under this share of g M g, the joints count as uncoupled, as a ball and its
// beam are. Turning Y would then change nothing.
inline constexpr double kLeastCoupling = 1e-8;

// std::pow with a shortcut for the default power of zero, for the inner loop.
inline double Power(double base, double power) {
  return power == 0 ? 1 : std::pow(base, power);
}

// With g the unit annihilator, the curves run along Y, which has 1 at k. Its
// other entries change just enough to keep g M Y, whose zero would end the
// domain, as it is at the target.
template <int N>
class WideFlow final : public Flow {
 public:
  // The derivatives of g, M g', Y and ln r by one coordinate.
  struct Slope {
    Sized<N> annihilator;
    Sized<N> momentum;
    Sized<N> y;
    double log_coupling = 0;
  };

  // The driven entries of Y are further multiplied by r^-steepness.
  WideFlow(const Problem& problem, double steepness);

  std::unique_ptr<Flow> Clone() const override {
    return std::make_unique<WideFlow>(*this);
  }
  bool grows() const override {
    return structure_.inertia_depends_on[k_] || !structure_.free_axis;
  }
  bool Evaluate(const Vector& q, CharacteristicField& field) override;
  bool Differentiate(const Vector& q, int k, CharacteristicField& here,
                     Changes& changes) override;

  // Evaluates the model and Y at q, for the five accessors below. Returns false
  // outside the domain.
  bool MoveTo(const Vector& q);
  const Terms& terms() const { return terms_; }
  const Sized<N>& annihilator() const { return annihilator_; }
  const Sized<N>& y() const { return y_; }
  // r, the size of the driven entries of g M relative to that at the target. On
  // a cart-pole it is cos(angle).
  double coupling() const { return coupling_; }
  Slope SlopeBy(int coordinate) const;

  double target_schur() const { return target_schur_; }

 private:
  void DifferentiateAnnihilator(const Vector& q);
  bool DifferentiateNumerically(const Vector& q, Changes& changes);

  std::shared_ptr<const System> system_;
  int n_;
  int k_;
  Structure structure_;
  double steepness_;
  double orientation_ = 1;
  double target_schur_ = 1;
  Sized<N> target_y_;
  double target_product_ = 1;  // g M Y
  // The inverse of the target's M among the driven coordinates, with zeros in
  // row and column k.
  Sized<N, N> metric_;
  Sized<N> target_direction_;
  double target_norm_squared_ = 0;  // Zero if Y stays as it is.

  Terms terms_;
  Terms nearby_;
  Curvature curvature_;
  Sized<N> annihilator_;
  Sized<N> y_;
  double coupling_ = 1;
  std::array<Sized<N>, kMaxJoints> g_slopes_;  // dg/dq_i
  Sized<N> momentum_;                          // M g'
  Sized<N> direction_;                         // metric_ M g'
  double norm_squared_ = 1;                    // momentum_ . direction_
  double shift_ = 0;    // Y = target Y + shift_ * direction_
  double stretch_ = 1;  // r^-steepness
};

template <int N>
WideFlow<N>::WideFlow(const Problem& problem, double steepness)
    : system_(problem.system),
      n_(system_->info().joints()),
      k_(system_->info().unactuated),
      structure_(*system_, problem.target),
      steepness_(steepness),
      terms_(n_),
      nearby_(n_),
      curvature_(n_) {
  g_slopes_.fill(y_ = direction_ = Sized<N>::Zero(n_));
  system_->Evaluate(problem.target, terms_);
  const View<N, N> inertia(terms_.inertia);
  const Sized<N> g = UnitAnnihilator<N>(terms_);
  const Sized<N> pull = Inverted(View<N, N>(problem.inverse_inertia)) * g;
  const Sized<N> x = Inverted(inertia) * pull;
  target_schur_ = 1 / Dot(g, pull);
  target_y_ = (1 / x[k_]) * x;
  target_y_[k_] = 1;
  orientation_ = std::copysign(1.0, x[k_]);
  annihilator_ = orientation_ * g;
  momentum_ = inertia * annihilator_;
  target_product_ = Dot(momentum_, target_y_);

  metric_ = Inverted(Sized<N, N>::From(n_, n_, [&](int i, int j) {
    return i != k_ && j != k_ ? inertia(i, j) : i == j ? 1 : 0;
  }));
  metric_(k_, k_) = 0;
  target_direction_ = metric_ * momentum_;
  if (const double norm_squared = Dot(momentum_, target_direction_);
      norm_squared > kLeastCoupling * Dot(momentum_, annihilator_))
    target_norm_squared_ = norm_squared;
}

// A system gives no derivatives of G, so these are differences of fourth order.
template <int N>
void WideFlow<N>::DifferentiateAnnihilator(const Vector& q) {
  constexpr double kTurnStep = 0x1p-11;
  for (int i = 0; i < n_; ++i) {
    if (!structure_.inputs_depend_on[i]) continue;
    Vector moved = q;
    g_slopes_[i] = Sized<N>::Zero(n_);
    for (const auto& [steps, weight] :
         {std::pair{1, 8}, {-1, -8}, {2, -1}, {-2, 1}}) {
      moved[i] = q[i] + steps * kTurnStep;
      system_->Evaluate(moved, nearby_);
      g_slopes_[i] += weight * UnitAnnihilator<N>(nearby_);
    }
    g_slopes_[i] = orientation_ / (12 * kTurnStep) * g_slopes_[i];
  }
}

template <int N>
bool WideFlow<N>::MoveTo(const Vector& q) {
  system_->Evaluate(q, terms_);
  if (!structure_.free_axis) {
    annihilator_ = orientation_ * UnitAnnihilator<N>(terms_);
    DifferentiateAnnihilator(q);
  }
  momentum_ = View<N, N>(terms_.inertia) * annihilator_;
  y_ = target_y_;
  if (target_norm_squared_ > 0) {
    // With two joints r = 0 is a point, which shows as a change of sign.
    if (N == 2 && !(Dot(momentum_, target_direction_) > 0)) return false;
    direction_ = metric_ * momentum_;
    norm_squared_ = Dot(momentum_, direction_);
    shift_ = (target_product_ - Dot(momentum_, target_y_)) / norm_squared_;
    coupling_ = std::sqrt(norm_squared_ / target_norm_squared_);
    stretch_ = Power(coupling_, -steepness_);
    y_ = stretch_ * (target_y_ + shift_ * direction_);
    y_[k_] = 1;
  }
  return Dot(momentum_, y_) > 0;
}

template <int N>
typename WideFlow<N>::Slope WideFlow<N>::SlopeBy(int coordinate) const {
  Slope slope{g_slopes_[coordinate],
              View<N, N>(terms_.inertia_gradient[coordinate]) * annihilator_ +
                  View<N, N>(terms_.inertia) * g_slopes_[coordinate],
              Sized<N>::Zero(n_)};
  if (target_norm_squared_ == 0) return slope;
  slope.log_coupling = Dot(direction_, slope.momentum) / norm_squared_;
  const double shift = -Dot(slope.momentum, target_y_) / norm_squared_ -
                       2 * shift_ * slope.log_coupling;
  slope.y =
      stretch_ * (shift * direction_ + shift_ * (metric_ * slope.momentum)) -
      steepness_ * slope.log_coupling * y_;
  slope.y[k_] = 0;
  return slope;
}

template <int N>
bool WideFlow<N>::Evaluate(const Vector& q, CharacteristicField& field) {
  if (!MoveTo(q)) return false;
  // The true w times g M Y.
  const Sized<N> w = View<N, N>(terms_.inertia) * y_;
  const double product = Dot(momentum_, y_);
  double growth = 0;
  for (int i = 0; i < y_.rows(); ++i) {
    growth -= 2 * y_[i] * Dot(g_slopes_[i], w);
    if (annihilator_[i] != 0)
      growth -= annihilator_[i] *
                Dot(y_, View<N, N>(terms_.inertia_gradient[i]) * y_);
  }
  const double to_edge = coupling_ * product;
  Store(to_edge * y_, field.x);
  field.growth = coupling_ * growth;
  field.load =
      to_edge * product * Dot(annihilator_, View<N>(terms_.potential_gradient));
  return true;
}

template <int N>
bool WideFlow<N>::Differentiate(const Vector& q, int k,
                                CharacteristicField& here, Changes& changes) {
  if (!structure_.free_axis)
    return DifferentiateNumerically(q, changes) && Evaluate(q, here);
  if (!Evaluate(q, here)) return false;
  curvature_.Measure(*system_, q, k);
  const double product = Dot(momentum_, y_);
  const double to_edge = coupling_ * product;
  const Sized<N> bend = View<N, N>(terms_.inertia_gradient[k]) * y_;
  for (int i = 0; i < n_ - 1; ++i) {
    const int j = ActuatedIndex(i, k);
    const Slope slope = SlopeBy(j);
    const double log_product =
        (Dot(slope.momentum, y_) + Dot(momentum_, slope.y)) / product;
    Store(to_edge * ((slope.log_coupling + log_product) * y_ + slope.y),
          changes[i].x);
    changes[i].growth =
        slope.log_coupling * here.growth -
        coupling_ * annihilator_[k] *
            (2 * Dot(bend, slope.y) + Dot(y_, curvature_.OfInertia<N>(j) * y_));
    changes[i].load =
        (slope.log_coupling + 2 * log_product) * here.load +
        to_edge * product * annihilator_[k] * curvature_.OfPotential(j);
  }
  return true;
}

// dg/dq is itself a finite difference, so differencing it again needs a longer
// step. Richardson extrapolation makes up for that.
template <int N>
bool WideFlow<N>::DifferentiateNumerically(const Vector& q, Changes& changes) {
  constexpr double kLongStep = 0x1p-9;
  for (int i = 0; i < n_ - 1; ++i) {
    const int j = ActuatedIndex(i, k_);
    CharacteristicField& change = changes[i];
    const bool turns = structure_.inputs_depend_on[j];
    if (!Difference(q, j, turns ? kLongStep : kStep, change)) return false;
    if (!turns) continue;
    CharacteristicField wider;
    if (!Difference(q, j, 2 * kLongStep, wider)) return false;
    for (int row = 0; row < n_; ++row)
      change.x[row] += (change.x[row] - wider.x[row]) / 3;
    change.growth += (change.growth - wider.growth) / 3;
    change.load += (change.load - wider.load) / 3;
  }
  return true;
}

}  // namespace kinshape
