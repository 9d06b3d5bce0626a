#include "kinshape/loop/trial.h"

#include <algorithm>
#include <limits>
#include <numbers>

#include "kinshape/loop/simulation.h"
#include "kinshape/model/feedback.h"
#include "kinshape/model/sharing.h"

namespace kinshape {
namespace {

// Adaptive steps serve wherever the loop is smooth.
Stepping TrialStepping(const RunSetup& setup, double duration) {
  constexpr int kLogRows = 100;
  constexpr std::int64_t kMostSteps = 50'000;
  Stepping stepping = setup.stepping;
  // Only MuJoCo shows a slip, but stiff wheels would make each trial take long.
  constexpr double kMostSubsteps = 4;
  const bool may_slip = stepping.plant == PlantKind::kMujoco &&
                        setup.plant.stands() &&
                        StableSubsteps(setup) <= kMostSubsteps;
  const bool sticks = may_slip || HasSceneFriction(setup.plant, stepping);
  if (!sticks) stepping.plant = PlantKind::kModel;
  if (sticks || setup.sampled() || !setup.effects.coulomb_friction.isZero(0) ||
      setup.effects.has_dead_zone()) {
    stepping.integrator = Integrator::kRk4;
    stepping.duration = stepping.Time(
        std::clamp<std::int64_t>(stepping.Steps(duration), 1, kMostSteps));
    return stepping;
  }
  stepping.integrator = Integrator::kAdaptive;
  stepping.tolerance = 1e-6;
  // A law with a memory decides at every few time steps.
  const int steps = setup.law->period() > 0 ? 50 * kLogRows : kLogRows;
  stepping.timestep = duration / steps;
  stepping.duration = steps * stepping.timestep;
  stepping.log_period = stepping.timestep * steps / kLogRows;
  return stepping;
}

}  // namespace

bool HasSceneFriction(const Machine& plant, const Stepping& stepping) {
  return stepping.plant == PlantKind::kMujoco && plant.scene &&
         !plant.scene->DryFriction().isZero(0);
}

bool HasFlaws(const RunSetup& setup) {
  const Effects& effects = setup.effects;
  return setup.sampled() || effects.has_friction() || effects.lag > 0 ||
         effects.has_gain() || effects.has_dead_zone() ||
         HasSceneFriction(setup.plant, setup.stepping);
}

Trial TryFromStart(RunSetup setup, double seconds) {
  constexpr double kAsGoodAsSettled = 0.005;
  const Law& law = *setup.law;
  const double decay = -ClosedLoopPoles(law)[0].real();
  if (!(decay > 0)) return {};
  const Linearization model(law.system(), law.target());
  const NaturalScale scale(law.system().info(), model);
  const bool ideal = !HasFlaws(setup) && !setup.effects.plant_differs();
  setup.stepping = TrialStepping(setup, std::max(seconds, 14 / decay));
  setup.effects.pushes.clear();
  setup.effects.seed = 0;
  setup.schedule.clear();
  setup.tracks_energy = false;
  // Bounds the work on a run that goes wild.
  int samples_left = setup.stepping.integrator == Integrator::kRk4
                         ? std::numeric_limits<int>::max()
                         : (ideal && law.period() == 0 ? 2000 : 10'000);
  Simulation simulation(setup);
  const Sample& sample = simulation.sample();
  // A joint that goes this far has fallen.
  std::vector<Interval> held(model.joints());
  for (const int i : CriticalJoints(law.system().info())) {
    const double lost =
        std::max(2 * std::abs(sample.q[i] - sample.target[i]),
                 2 * std::numbers::pi * std::max(1.0, scale.position[i]));
    held[i] = {-lost, lost};
  }
  double late_error = 0;

  while (samples_left-- > 0 && IsWithin(held, sample.q - sample.target) &&
         simulation.Step()) {
    if (2 * sample.time < setup.stepping.duration) continue;
    late_error = std::max(late_error, (sample.q - sample.target)
                                          .cwiseQuotient(scale.position)
                                          .lpNorm<Eigen::Infinity>());
  }
  const Summary summary = simulation.summary();
  const auto metric = [&](const char* name) {
    return summary.metric(name).values[0];
  };
  if (metric("time_obstructed") > 0) return {};
  if (ideal || summary.status != Status::kCompleted) late_error = kInfinity;
  const std::vector<double>& peaks = summary.metric("peak_input").values;
  const LinearSharing sharing(setup.limits);
  const Vector excess =
      Eigen::Map<const Eigen::VectorXd>(peaks.data(), std::ssize(peaks)) -
      sharing(model.holding_input).cwiseAbs();
  const double violence =
      excess.cwiseQuotient(sharing.Scale(scale.input)).maxCoeff() /
      kViolentInput;
  return {summary.settled() || late_error < kAsGoodAsSettled ? 0 : late_error,
          metric("time_saturated") > 0 || violence > 1};
}

}  // namespace kinshape
