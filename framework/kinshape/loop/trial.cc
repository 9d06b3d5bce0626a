#include "kinshape/loop/trial.h"

#include <algorithm>
#include <numbers>

#include "kinshape/loop/simulation.h"
#include "kinshape/shaping/checks/checks.h"

namespace kinshape {

Trial TryFromStart(RunSetup setup) {
  constexpr int kLogRows = 100;
  constexpr int kMaxSamples = 2000;  // Bounds the work on a run that goes wild.
  const Law& law = *setup.law;
  const double decay = -ClosedLoopPoles(law)[0].real();
  if (!(decay > 0)) return {};
  const double period = 14 / decay / kLogRows;
  setup.stepping = {kLogRows * period,
                    period,
                    period,
                    0,
                    PlantKind::kModel,
                    Integrator::kAdaptive,
                    1e-6,
                    setup.stepping.joint_limits};
  const Vector none = Vector::Zero(law.target().size());
  setup.effects = {.viscous_friction = none,
                   .coulomb_friction = none,
                   .position_noise = none,
                   .velocity_noise = none,
                   .position_resolution = none,
                   .velocity_resolution = none};
  setup.schedule.clear();
  Simulation simulation(setup);
  const Linearization model(law.system(), law.target());
  const NaturalScale scale(law.system().info(), model);
  const auto offset = [&] {
    return std::abs(simulation.sample().q[model.k] -
                    simulation.sample().target[model.k]);
  };
  // A free joint that goes this far has fallen.
  const double lost =
      std::max(2 * offset(),
               2 * std::numbers::pi * std::max(1.0, scale.position[model.k]));
  for (int samples = 0;
       samples < kMaxSamples && offset() < lost && simulation.Step();)
    ++samples;
  const Summary summary = simulation.summary();
  const std::vector<double>& peaks = summary.figure("peak_input").values;
  const Vector excess =
      Eigen::Map<const Eigen::VectorXd>(peaks.data(), std::ssize(peaks)) -
      model.holding_input.cwiseAbs();
  if (!summary.settled() || summary.figure("time_obstructed").values[0] > 0)
    return {};
  const double violence =
      excess.cwiseQuotient(scale.input).maxCoeff() / kViolentInput;
  const double stretch =
      std::max(1.0, violence) *
      (summary.figure("time_saturated").values[0] > 0 ? 10 : 1);
  const double time = summary.figure("settling_time").values[0];
  return {true, stretch == 1, stretch * time, time};
}

}  // namespace kinshape
