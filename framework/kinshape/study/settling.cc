#include "kinshape/study/settling.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kinshape/loop/metrics.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/runtime/schedule.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// The largest entry, but for the joints whose positions do not matter.
double LargestEntry(Vector values, const SystemInfo& info) {
  for (const int joint : SpeedOnlyJoints(info)) values[joint] = 0;
  return values.lpNorm<Eigen::Infinity>();
}

double TravelOf(const Law& law) {
  if (law.schedule() == nullptr) return 0;
  double travel = 0;
  for (const TvlqrTracker& move : law.schedule()->moves)
    travel = std::max(travel,
                      (move.motion().points.colwise() - move.motion().start())
                          .lpNorm<Eigen::Infinity>());
  return travel;
}

}  // namespace

std::optional<Vector> CommonBand(const Experiment& base,
                                 const std::vector<Scenario>& variants) {
  // A far start of a slide must not make a band that a fallen pole fits in.
  constexpr double kWidestAngle = 0.1;
  const SystemInfo& info = base.info();
  const double share = SettlingBand().share;
  const double travel = TravelOf(*base.laws[0]);
  RunSetup setup = base.SetUpRun(base.plant, base.limits);
  Vector sensed = Vector::Zero(info.joints());
  double error = 0;
  double speed = 0;
  std::optional<Vector> first;
  bool differ = false;
  for (const Scenario& run : variants) {
    const Vector turns =
        TurnsToTarget(*base.model.system, base.limits, run.initial_q,
                      run.target, run.effects.seams);
    const double own = std::max(
        travel, LargestEntry(run.initial_q - turns - run.target, info));
    setup.effects = run.effects;
    Vector least = SettlingBandOf(setup).least;
    if (least.size() == 0) least.setZero(info.joints());
    const double own_speed = LargestEntry(run.initial_v, info);
    // A run that starts at the target goes by its largest error instead.
    const Vector band = least.cwiseMax(share * (own > 1e-9 ? own : own_speed));
    differ = differ || !band.isApprox(first.value_or(band), 1e-3);
    if (!first) first = band;
    sensed = sensed.cwiseMax(least);
    error = std::max(error, own);
    speed = std::max(speed, own_speed);
  }
  if (error <= 1e-9)
    error = speed / NaturalScale(info, Linearization(*base.model.system,
                                                     base.scenario.target))
                        .frequency;
  if (!differ || !(error > 0)) return std::nullopt;
  for (int i = 0; i < info.joints(); ++i) {
    const double widest =
        info.coordinates[i].is_hinge() ? kWidestAngle : kInfinity;
    sensed[i] =
        RoundToDigits(std::max(sensed[i], std::min(share * error, widest)), 4);
  }
  return sensed;
}

ConvergenceWatch::ConvergenceWatch(const RunSetup& setup)
    : duration_(setup.stepping.duration) {
  const SystemInfo& info = setup.law->system().info();
  for (const int joint : info.FreeJoints()) {
    if (info.coordinates[joint].is_hinge()) free_hinges_.push_back(joint);
  }
}

void ConvergenceWatch::Observe(const Sample& sample) {
  if (2 * sample.time < duration_) return;
  const int last = 4 * sample.time < 3 * duration_ ? 0 : 1;
  squared_error_[last] =
      std::max(squared_error_[last], (sample.q - sample.target).squaredNorm());
  energy_[last] = std::fmax(energy_[last], sample.shaped_energy);
  for (const int joint : free_hinges_) {
    fallen_ = fallen_ ||
              (last == 1 && std::abs(sample.q[joint] - sample.target[joint]) >
                                std::numbers::pi / 2);
  }
}

// The law's energy falls in every phase of a slow swing, where the error may
// not. A law that has none, or a swing-up, leaves the error to go by.
bool ConvergenceWatch::StillConverging(const Summary& summary) const {
  constexpr double kLargestRatio = 0.8;
  const auto& peaks =
      energy_[0] > 0 && energy_[1] > 0 ? energy_ : squared_error_;
  return summary.status == Status::kCompleted && !summary.settled() &&
         !fallen_ && peaks[1] < kLargestRatio * peaks[0];
}

}  // namespace kinshape
