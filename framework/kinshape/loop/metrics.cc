#include "kinshape/loop/metrics.h"

#include <algorithm>
#include <cmath>

#include "kinshape/model/mechanics.h"
#include "kinshape/model/turns.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// An error this small is rounding: the run is at its target.
constexpr double kAtTarget = 1e-9;
// A moving target goes less far than this from one sample to the next.
constexpr double kSameAngle = 0.1;
constexpr double kNoSide = 0.02;  // A share of the largest first error.

template <class WithUnit>
std::string DistinctUnits(const std::vector<WithUnit>& items) {
  std::vector<std::string> units;
  for (const WithUnit& item : items) {
    if (std::find(units.begin(), units.end(), item.unit) == units.end())
      units.push_back(item.unit);
  }
  return Join(units);
}

}  // namespace

MetricsRecorder::MetricsRecorder(const SystemInfo& info, bool shaping,
                                 bool swing_up, SettlingBand band)
    : shaping_(shaping),
      swing_up_(swing_up),
      speed_only_(SpeedOnlyJoints(info)),
      band_(std::move(band)),
      error_unit_(DistinctUnits(info.coordinates)),
      input_unit_(DistinctUnits(info.inputs)),
      peak_input_(Vector::Zero(std::ssize(info.inputs))) {
  if (band_.least.size() == 0) band_.least = Vector::Zero(info.joints());
}

double MetricsRecorder::Scale() const {
  return std::max(travel_,
                  first_error_ > kAtTarget ? first_error_ : peak_error_);
}

double MetricsRecorder::SharedBand() const {
  return std::max(band_.share * Scale(),
                  first_error_ > kAtTarget ? 0 : 100 * kAtTarget);
}

Vector MetricsRecorder::Band() const {
  return band_.least.cwiseMax(SharedBand());
}

// The bounds are in metres or radians.
bool MetricsRecorder::FarFromTarget() const {
  return excess_ > 0 && error_ > std::clamp(0.1 * Scale(), 0.01, 0.1);
}

double MetricsRecorder::EnergyBalanceError() const {
  if (!shaping_) return kNaN;
  return peak_error_ > std::max(kAtTarget, 1e-3 * travel_) && peak_energy_ > 0
             ? energy_error_ / peak_energy_
             : 0;
}

// Overshoot is not counted for a coordinate that starts almost at its target.
void MetricsRecorder::StartLeg(const Sample& sample) {
  double error = 0;
  for (int i = 0; i < sample.q.size(); ++i)
    error = std::max(error, std::abs(sample.q[i] - sample.target[i]));
  leg_target_ = sample.target;
  leg_sides_ = (sample.q - sample.target).unaryExpr([&](double entry) {
    return std::abs(entry) > std::max(kAtTarget, kNoSide * error)
               ? std::copysign(1 / error, entry)
               : 0;
  });
}

// The balance starts anew after each time without Hd.
void MetricsRecorder::BalanceEnergy(double shaped_energy, double dissipated) {
  if (std::isnan(energy_supplied_) || std::isnan(shaped_energy))
    energy_supplied_ = shaped_energy + dissipated;
  peak_energy_ = std::max(peak_energy_, std::abs(shaped_energy));
  energy_error_ = std::max(
      energy_error_, std::abs(shaped_energy - energy_supplied_ + dissipated));
}

void MetricsRecorder::Observe(const Sample& sample,
                              const Observation& observation) {
  for (int i = 0; started_ && i < std::ssize(speed_only_); ++i)
    leg_target_[speed_only_[i]] = sample.target[speed_only_[i]];
  // A swing-up moves a pendulum's target by whole turns, which is no travel.
  for (int i = 0; started_ && swing_up_ && i < sample.q.size(); ++i) {
    const double jump = sample.target[i] - leg_target_[i];
    const double rest = std::remainder(jump, kFullTurn);
    if (std::abs(rest) < kSameAngle) first_target_[i] += jump - rest;
  }
  if (!started_ || sample.target != leg_target_) StartLeg(sample);
  if (!started_) first_target_ = sample.target;
  // A moving target cannot be overshot, and it feeds Hd.
  if (observation.moving || last_.moving) {
    leg_sides_.setZero();
    energy_supplied_ = kNaN;
    for (int i = 0; i < sample.q.size(); ++i) {
      if (std::ranges::count(speed_only_, i) == 0)
        travel_ =
            std::max(travel_, std::abs(sample.target[i] - first_target_[i]));
    }
  }
  for (const int joint : path_joints_) {
    if (sample.time >= path_from_)
      tracking_error_ = std::fmax(
          tracking_error_, std::abs(sample.q[joint] - sample.target[joint]));
  }
  double error = 0;
  for (int i = 0; i < sample.q.size(); ++i) {
    const double offset = sample.q[i] - sample.target[i];
    error = std::max(error, std::abs(offset));
    overshoot_ = std::max(overshoot_, -offset * leg_sides_[i]);
  }
  if (!started_) {
    started_ = true;
    first_error_ = error;
  }
  peak_error_ = std::max(peak_error_, error);
  const double elapsed = sample.time - time_;
  const double band = SharedBand();
  double excess = -kInfinity;
  for (int i = 0; i < sample.q.size(); ++i)
    excess = std::max(excess, std::abs(sample.q[i] - sample.target[i]) -
                                  std::max(band, band_.least[i]));
  if (excess > 0) {
    if (settled_since_ > 0)
      longest_visit_ = std::max(longest_visit_, time_ - settled_since_);
    settled_since_ = kNaN;
  } else if (std::isnan(settled_since_)) {
    settled_since_ = time_ + elapsed * excess_ / (excess_ - excess);
  }
  for (int i = 0; i < sample.u.size(); ++i)
    peak_input_[i] = std::max(peak_input_[i], std::abs(sample.u[i]));
  unmatched_squared_ =
      std::max(unmatched_squared_, observation.unmatched_squared);
  BalanceEnergy(sample.shaped_energy, observation.integrals.dissipated);
  if (sample.mode != Mode::kHolding) {
    held_since_ = kNaN;
  } else if (std::isnan(held_since_)) {
    held_since_ = sample.time;
  }
  if (last_.saturated) time_saturated_ += elapsed;
  if (last_.obstructed) time_obstructed_ += elapsed;
  time_ = sample.time;
  error_ = error;
  excess_ = excess;
  last_ = observation;
}

std::vector<Metric> MetricsRecorder::All(Status status) const {
  const bool broke_off =
      status != Status::kCompleted && status != Status::kRunning;
  std::vector<Metric> metrics{
      {"final_error", error_unit_, {error_}},
      {"settling_time", "s", {broke_off ? kNaN : settled_since_}},
      {"peak_input",
       input_unit_,
       {peak_input_.begin(), peak_input_.end()},
       true},
      {"max_unmatched_force",
       "",
       {shaping_ ? std::sqrt(unmatched_squared_) : kNaN},
       false,
       shaping_},
      {"energy_balance_error", "", {EnergyBalanceError()}, false, shaping_},
      {"peak_error", error_unit_, {peak_error_}},
      {"overshoot", "", {overshoot_}},
      {"integrated_squared_error", "", {last_.integrals.squared_error}},
      {"integrated_squared_input", "", {last_.integrals.squared_input}},
      {"mechanical_work", "J", {last_.integrals.work}},
      {"time_saturated", "s", {time_saturated_}},
      {"time_obstructed", "s", {time_obstructed_}}};
  if (swing_up_)
    metrics.push_back({kSwingUpTime, "s", {broke_off ? kNaN : held_since_}});
  if (!path_joints_.empty())
    metrics.push_back(
        {kTrackingError, error_unit_, {broke_off ? kNaN : tracking_error_}});
  return metrics;
}

}  // namespace kinshape
