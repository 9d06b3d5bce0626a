#include "kinshape/shaping/field.h"

#include <algorithm>
#include <cmath>

#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/shaping/mechanics.h"

namespace kinshape {

Field::Field(const Problem& problem, bool constant_md)
    : system_(problem.system),
      n_(system_->info().joints()),
      free_joint_(system_->info().unactuated),
      k_(free_joint_),
      target_(problem.target),
      constant_md_(constant_md),

      scaled_md_(InvertPositive(problem.inverse_inertia)),
      terms_(n_),
      above_(n_),
      below_(n_) {
  const Structure structure(*system_, target_);
  free_axis_ = structure.free_axis;
  inertia_depends_on_k_ = structure.inertia_depends_on[k_];
  scaled_md_ /= double{scaled_md_(k_, k_)};
  Calibrate();
}

Field Field::AlongCoordinate(int coordinate) const {
  Field field = *this;
  field.k_ = coordinate;
  field.Calibrate();
  return field;
}

void Field::Calibrate() {
  load_scale_ = 0;
  target_x_ = NumeratorsAt(target_).x[k_];
  for (const Vector& q : SampleConfigurations(target_, 8, 0.5)) {
    const double load = std::abs(NumeratorsAt(q).load / target_x_);
    if (std::isfinite(load)) load_scale_ = std::max(load_scale_, load);
  }
  if (load_scale_ == 0) load_scale_ = 1;
}

Field::Numerators Field::NumeratorsAt(const Vector& q) {
  system_->Evaluate(q, terms_);
  inertia_inverse_ = InvertPositive(terms_.inertia);
  Numerators result;
  if (free_axis_) {
    result.x = inertia_inverse_.lazyProduct(scaled_md_.col(free_joint_));
    result.load = terms_.potential_gradient[free_joint_];
  } else {
    // Any smooth multiple of the annihilator will do, as it cancels in the
    // rates.
    const Vector annihilator = CrossProduct(terms_.input_matrix);
    result.x = inertia_inverse_.lazyProduct(
        Vector(scaled_md_.lazyProduct(annihilator)));
    result.load = annihilator.dot(terms_.potential_gradient);
  }
  if (!constant_md_)
    result.growth = -result.x.dot(
        terms_.inertia_gradient[free_joint_].lazyProduct(result.x));
  return result;
}

bool Field::Divide(const Numerators& numerators, Rates& rates) const {
  const double inverse = 1 / numerators.x[k_];
  rates.slope.resize(n_ - 1);
  for (int i = 0; i < n_ - 1; ++i)
    rates.slope[i] = numerators.x[ActuatedIndex(i, k_)] * inverse;
  rates.growth = numerators.growth * inverse;
  rates.load = numerators.load * inverse;
  rates.transversality = numerators.x[k_] / target_x_;
  return rates.transversality > 0 &&
         std::isfinite(rates.slope.sum() + rates.growth + rates.load);
}

bool Field::Evaluate(const Vector& q, Rates& rates) {
  return Divide(NumeratorsAt(q), rates);
}

// Second derivatives of the model are central differences of its exact first
// derivatives, good to about 1e-10.
bool Field::Evaluate(const Vector& q, Rates& rates, RateGradients& gradients) {
  constexpr double kStep = 0x1p-16;
  constexpr double kPerSpan = 0.5 / kStep;
  const Numerators here = NumeratorsAt(q);
  if (!Divide(here, rates)) return false;
  const auto shifted = [&](int j, double step) -> Vector {
    return q + step * Vector::Unit(n_, j);
  };
  // Mixed derivatives commute, so one difference in q_k gives all.
  if (free_axis_) {
    system_->Evaluate(shifted(k_, kStep), above_);
    system_->Evaluate(shifted(k_, -kStep), below_);
  }
  gradients.slope.resize(n_ - 1, n_ - 1);
  gradients.growth.resize(n_ - 1);
  gradients.load.resize(n_ - 1);
  for (int column = 0; column < n_ - 1; ++column) {
    const int j = ActuatedIndex(column, k_);
    Numerators change;
    if (free_axis_) {
      change.x = -inertia_inverse_.lazyProduct(
          Vector(terms_.inertia_gradient[j].lazyProduct(here.x)));
      change.load =
          (above_.potential_gradient[j] - below_.potential_gradient[j]) *
          kPerSpan;
      if (!constant_md_) {
        const Matrix curvature =
            (above_.inertia_gradient[j] - below_.inertia_gradient[j]) *
            kPerSpan;
        change.growth =
            -here.x.dot(2 * terms_.inertia_gradient[k_].lazyProduct(change.x) +
                        curvature.lazyProduct(here.x));
      }
    } else {
      const Numerators above = NumeratorsAt(shifted(j, kStep));
      const Numerators below = NumeratorsAt(shifted(j, -kStep));
      change.x = (above.x - below.x) * kPerSpan;
      change.load = (above.load - below.load) * kPerSpan;
    }
    const double inverse = 1 / here.x[k_];
    for (int i = 0; i < n_ - 1; ++i) {
      gradients.slope(i, column) =
          (change.x[ActuatedIndex(i, k_)] - rates.slope[i] * change.x[k_]) *
          inverse;
    }
    gradients.growth[column] =
        (change.growth - rates.growth * change.x[k_]) * inverse;
    gradients.load[column] =
        (change.load - rates.load * change.x[k_]) * inverse;
  }
  return true;
}

}  // namespace kinshape
