#pragma once

#include <string>
#include <vector>

#include "kinshape/loop/simulation.h"

namespace kinshape {

// These are states of the loop, so they have the integrator's accuracy.
struct Integrals {
  double dissipated = 0;
  double squared_error = 0;
  double squared_input = 0;
  double work = 0;
};

// What the loop knows of an instant besides its sample.
struct Observation {
  Integrals integrals;
  double unmatched_squared = 0;
  bool saturated = false;
  bool obstructed = false;
  bool moving = false;  // The target is.
};

// Each coordinate's band is `share` of the first error, or `least` if that is
// more. An empty `least` is zero.
struct SettlingBand {
  double share = 0.02;
  Vector least = {};
};

// The scenario's band, or else one that is no finer than its sensors allow.
SettlingBand SettlingBandOf(const RunSetup& setup);

// Gathers the metrics of a run in constant memory.
class MetricsRecorder {
 public:
  // Without `shaping`, the metrics that test the matching equations are null.
  explicit MetricsRecorder(const SystemInfo& info, bool shaping = true,
                           bool swing_up = false, SettlingBand band = {});

  // Adds the largest error of these joints, from the time `from` on.
  void WatchPath(std::vector<int> joints, double from) {
    path_joints_ = std::move(joints);
    path_from_ = from;
  }

  // Widens the settling band as if the first error were this far.
  void ExpectTravel(double distance) { travel_ = std::max(travel_, distance); }

  void Observe(const Sample& sample, const Observation& observation);

  // Excludes a jump of Hd from the energy balance, as when the target changes.
  void ExcuseEnergyJump(double jump) { energy_supplied_ += jump; }

  std::vector<Metric> All(Status status) const;

  // NaN while the error is outside the band.
  double settled_since() const { return settled_since_; }
  // The longest stay in the band that ended with the error leaving it.
  double longest_visit() const { return longest_visit_; }
  // Records that the error leaves the band after the end of the run.
  void Unsettle() { settled_since_ = kNaN; }

  Vector Band() const;
  bool FarFromTarget() const;
  // NaN without shaping.
  double EnergyBalanceError() const;

 private:
  double Scale() const;
  double SharedBand() const;
  void StartLeg(const Sample& sample);
  void BalanceEnergy(double shaped_energy, double dissipated);

  bool shaping_;
  bool swing_up_;
  std::vector<int> speed_only_;  // Their targets follow them.
  SettlingBand band_;
  std::string error_unit_;
  std::string input_unit_;
  std::vector<int> path_joints_;
  double path_from_ = 0;
  double tracking_error_ = kNaN;

  // The largest distance that a moving target has covered, from the first.
  Vector first_target_;
  double travel_ = 0;

  bool started_ = false;
  // The present target, and for each joint the sign of its first error divided
  // by the largest first error.
  Vector leg_target_;
  Vector leg_sides_;
  double first_error_ = 0;
  double time_ = 0;
  double error_ = 0;
  double excess_ = 0;  // Of the errors over their bands.
  Observation last_;
  double peak_error_ = 0;
  double overshoot_ = 0;
  double settled_since_ = 0;
  double longest_visit_ = 0;
  double held_since_ = kNaN;
  Vector peak_input_;
  double unmatched_squared_ = 0;
  double energy_supplied_ = kNaN;  // It is NaN while there is no Hd.
  double peak_energy_ = 0;
  double energy_error_ = 0;
  double time_saturated_ = 0;
  double time_obstructed_ = 0;
};

// Returns how much longer than `now` the error must stay in the band for the
// run to count as settled, since a lasting swing passes through the band too.
// It is not positive if that is decided. A stay is long enough if it lasts as
// long as it took to get there. Otherwise it must be twice any earlier stay,
// and a period of each pole.
double StayToConfirm(const MetricsRecorder& metrics, const Law& law,
                     double now);

}  // namespace kinshape
