// Where the wide family's curves go. docs/method.md has the derivation.
#pragma once

#include <array>
#include <cmath>
#include <memory>

#include "kinshape/shaping/curves/flow.h"
#include "kinshape/shaping/mechanics.h"
#include "kinshape/shaping/sized.h"

namespace kinshape {

// Most powers are zero, and this is in the law's inner loop.
inline double Power(double logarithm, double power) {
  return power == 0 ? 1 : std::exp(power * logarithm);
}

// With g the unit annihilator, the curves run along Y, which has 1 at k. Its
// other entries change just enough to keep g M Y, whose zero would end the
// domain, as it is at the target.
class Course final : public Flow {
 public:
  // A value of each, or its derivative by one coordinate.
  template <int N = Eigen::Dynamic>
  struct Bearing {
    Sized<N, 1> annihilator;
    Sized<N, 1> y;
    // ln r, where r is how strongly the driven joints' motion moves the free
    // joint, over its value at the target: cos(angle) on a cart-pole.
    double log_coupling = 0;
  };

  // The driven entries of Y are further multiplied by r^-steepness.
  Course(const Problem& problem, double steepness);

  std::unique_ptr<Flow> Clone() const override {
    return std::make_unique<Course>(*this);
  }
  bool grows() const override { return grows_; }
  bool Evaluate(const Vector& q, Heading& heading) override;
  bool Differentiate(const Vector& q, const Heading& here, int k,
                     Changes& changes) override;

  // False outside the domain. What follows is of the last call.
  template <int N = Eigen::Dynamic>
  bool MoveTo(const Vector& q);
  const Terms& terms() const { return terms_; }
  const Bearing<>& bearing() const { return here_; }
  template <int N>
  Bearing<N> Slope(int coordinate) const;

  double target_schur() const { return target_schur_; }

 private:
  Vector AnnihilatorOf(const Terms& terms) const;
  void MeasureTurning(const Vector& q);

  std::shared_ptr<const System> system_;
  int k_;
  Structure structure_;
  double steepness_;
  bool grows_ = false;
  double orientation_ = 1;
  double target_schur_ = 1;
  Vector target_y_;
  double target_product_ = 1;  // g M Y
  // The inverse of the target's M among the driven coordinates, with zeros in
  // row and column k.
  Matrix metric_;
  Vector target_lever_;
  double target_strength_ = 0;  // Zero if Y stays as it is.

  Terms terms_;
  Terms nearby_;
  Bearing<> here_;
  std::array<Vector, kMaxJoints> turning_;  // dg/dq_i
  Vector momentum_;                         // M g'
  Vector lever_;                            // The metric times that.
  double strength_ = 1;                     // Their product.
  double shift_ = 0;                        // Of Y, in levers.
  double stretch_ = 1;                      // r^-steepness
};

template <int N>
bool Course::MoveTo(const Vector& q) {
  system_->Evaluate(q, terms_);
  if (!structure_.free_axis) {
    here_.annihilator = AnnihilatorOf(terms_);
    MeasureTurning(q);
  }
  const Sized<N, 1> momentum =
      ViewAs<N, N>(terms_.inertia).lazyProduct(ViewAs<N, 1>(here_.annihilator));
  Sized<N, 1> y = ViewAs<N, 1>(target_y_);
  if (target_strength_ > 0) {
    // A single lever changes its sign only by passing through zero.
    if (q.size() == 2 && !(momentum.dot(ViewAs<N, 1>(target_lever_)) > 0))
      return false;
    const Sized<N, 1> lever = ViewAs<N, N>(metric_).lazyProduct(momentum);
    strength_ = momentum.dot(lever);
    shift_ = (target_product_ - momentum.dot(y)) / strength_;
    here_.log_coupling = 0.5 * std::log(strength_ / target_strength_);
    stretch_ = Power(here_.log_coupling, -steepness_);
    y = stretch_ * (y + shift_ * lever);
    y[k_] = 1;
    Store(lever, lever_);
  }
  Store(momentum, momentum_);
  Store(y, here_.y);
  return momentum.dot(y) > 0;
}

template <int N>
Course::Bearing<N> Course::Slope(int coordinate) const {
  Bearing<N> slope{ViewAs<N, 1>(turning_[coordinate]),
                   Sized<N, 1>::Zero(momentum_.size())};
  if (target_strength_ == 0) return slope;
  const auto lever = ViewAs<N, 1>(lever_);
  const Sized<N, 1> momentum =
      ViewAs<N, N>(terms_.inertia_gradient[coordinate])
          .lazyProduct(ViewAs<N, 1>(here_.annihilator)) +
      ViewAs<N, N>(terms_.inertia).lazyProduct(slope.annihilator);
  slope.log_coupling = lever.dot(momentum) / strength_;
  const double shift = -momentum.dot(ViewAs<N, 1>(target_y_)) / strength_ -
                       2 * shift_ * slope.log_coupling;
  slope.y = stretch_ * (shift * lever +
                        shift_ * ViewAs<N, N>(metric_).lazyProduct(momentum)) -
            steepness_ * slope.log_coupling * ViewAs<N, 1>(here_.y);
  slope.y[k_] = 0;
  return slope;
}

}  // namespace kinshape
