#include "kinshape/shaping/curves/field.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kinshape/model/mechanics.h"

namespace kinshape {

Field::Field(const Problem& problem, std::unique_ptr<Flow> flow)
    : flow_(std::move(flow)),
      n_(problem.system->info().joints()),
      k_(problem.system->info().unactuated),
      draft_(problem.draft),
      tabulate_(problem.tabulate),
      target_(problem.target) {
  Calibrate();
}

Field::Field(const Field& other)
    : flow_(other.flow_->Clone()),
      n_(other.n_),
      k_(other.k_),
      draft_(other.draft_),
      tabulate_(other.tabulate_),
      target_(other.target_),
      target_x_(other.target_x_),
      target_load_unit_(other.target_load_unit_),
      load_scale_(other.load_scale_),
      confinement_(other.confinement_) {}

Field Field::AlongCoordinate(int coordinate, bool confined) const {
  Field field = *this;
  if (confined) field.confinement_ = target_x_ * Vector::Unit(n_, k_);
  field.k_ = coordinate;
  field.Calibrate();
  return field;
}

void Field::Calibrate() {
  load_scale_ = 0;
  target_x_ = flow_->Evaluate(target_, here_) ? here_.x[k_] : kNaN;
  target_load_unit_ = here_.load_unit;
  for (const Vector& q : SampleConfigurations(target_, 8, 0.5)) {
    if (!flow_->Evaluate(q, here_)) continue;
    const double load = std::abs(here_.load / target_x_) *
                        (target_load_unit_ / here_.load_unit);
    if (std::isfinite(load)) load_scale_ = std::max(load_scale_, load);
  }
  if (load_scale_ == 0) load_scale_ = 1;
}

bool Field::Evaluate(const Vector& q, Rates& rates) {
  return flow_->Evaluate(q, here_) && TakeRates(rates);
}

bool Field::TakeRates(Rates& rates) const {
  if (confinement_.size() > 0 && !(confinement_.dot(here_.x) > 0)) return false;
  const double inverse = 1 / here_.x[k_];
  double total = 0;
  rates.slope.resize(n_ - 1);
  for (int i = 0; i < n_ - 1; ++i)
    total += rates.slope[i] = here_.x[ActuatedIndex(i, k_)] * inverse;
  rates.growth = here_.growth * inverse;
  rates.load = here_.load * inverse;
  rates.load_unit = here_.load_unit / target_load_unit_;
  rates.transversality = here_.x[k_] / target_x_;
  return rates.transversality > 0 &&
         std::isfinite(total + rates.growth + rates.load);
}

bool Field::Evaluate(const Vector& q, Rates& rates, RateGradients& gradients) {
  if (!flow_->Differentiate(q, k_, here_, changes_) || !TakeRates(rates))
    return false;
  gradients.slope.resize(n_ - 1, n_ - 1);
  gradients.growth.resize(n_ - 1);
  gradients.load.resize(n_ - 1);
  const double inverse = 1 / here_.x[k_];
  for (int column = 0; column < n_ - 1; ++column) {
    const CharacteristicField& change = changes_[column];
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
