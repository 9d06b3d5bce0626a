#include "kinshape/simulation/open_numbers.h"

#include <algorithm>

#include <fmt/format.h>

#include "kinshape/host/guards.h"
#include "kinshape/shaping/automatic_design.h"
#include "kinshape/shaping/checks.h"
#include "kinshape/simulation/design.h"
#include "kinshape/simulation/simulation.h"

namespace kinshape {
namespace {

[[noreturn]] void RefuseUnstabilisable() {
  throw InputError("controller.target",
                   "this target cannot be stabilised: near it, nothing that "
                   "the inputs move changes the force on the "
                   "free joint, so the linearised machine is not controllable; "
                   "choose another target, or check "
                   "gravity and the joints' axes");
}

// Whether the scenario's solver, or with none named any, takes these numbers.
bool SolverTakes(const Registry& registry, const Experiment& experiment,
                 const Numbers& numbers) {
  try {
    ChooseSolver(registry, experiment,
                 PoseProblem(experiment, numbers, experiment.scenario.target));
    return true;
  } catch (const InputError&) {
    return false;
  }
}

// What the search must keep: the user's numbers, and b = 0 if the solver needs
// it.
Numbers KeptNumbers(const Registry& registry, const Experiment& experiment,
                    const Numbers& general) {
  Numbers kept = experiment.scenario.numbers;
  Numbers uncoupled = general;
  uncoupled.b->setZero();
  if (!kept.b && !kept.md && !SolverTakes(registry, experiment, general) &&
      SolverTakes(registry, experiment, uncoupled)) {
    kept.b = uncoupled.b;
  }
  return kept;
}

std::vector<Weights> WeightsToTry(const Experiment& experiment,
                                  const Linearization& model) {
  const Scenario& scenario = experiment.scenario;
  if (scenario.weights) return {*scenario.weights};
  Eigen::VectorXd start(2 * model.joints());
  start << scenario.initial_q - scenario.target, scenario.initial_v;
  std::vector<Weights> choices =
      DefaultWeights(experiment.info(), model, experiment.limits,
                     std::max(scenario.simulation.timestep,
                              scenario.simulation.control_period),
                     start);
  if (choices.empty()) RefuseUnstabilisable();
  choices.resize(
      std::min<std::size_t>(choices.size(), model.joints() <= 3 ? 7 : 2));
  return choices;
}

}  // namespace

Regulator RequireLqr(const Linearization& model, const Weights& weights) {
  if (!model.Controllable()) RefuseUnstabilisable();
  std::optional<Regulator> regulator = SolveLqr(model, weights);
  if (!regulator) {
    throw InputError("controller.weights",
                     "no stabilising feedback is optimal for these weights; "
                     "give every position a positive weight");
  }
  return std::move(*regulator);
}

Trial TryFromStart(Experiment experiment) {
  constexpr int kLogRows = 100;
  constexpr int kMaxSamples = 2000;  // Bounds the work on a run that goes wild.
  Scenario& scenario = experiment.scenario;
  const double decay = -ClosedLoopPoles(*experiment.laws[0])[0].real();
  if (!(decay > 0)) return Trial::kFails;
  const double period = 14 / decay / kLogRows;
  scenario.simulation = {kLogRows * period,
                         period,
                         period,
                         0,
                         PlantKind::kModel,
                         Integrator::kAdaptive,
                         1e-6,
                         scenario.simulation.joint_limits};
  const Vector none = Vector::Zero(scenario.target.size());
  scenario.effects = {.viscous_friction = none,
                      .coulomb_friction = none,
                      .position_noise = none,
                      .velocity_noise = none,
                      .position_resolution = none,
                      .velocity_resolution = none};
  scenario.schedule.clear();
  experiment.plant = experiment.model;
  Simulation simulation(experiment);
  for (int samples = 0; samples < kMaxSamples && simulation.Step();) ++samples;
  const Summary summary = simulation.summary();
  if (!summary.settled() || summary.figure("time_obstructed").values[0] > 0)
    return Trial::kFails;
  return summary.figure("time_saturated").values[0] > 0
             ? Trial::kSettlesAtLimits
             : Trial::kSettles;
}

bool ChooseOpenNumbers(const Registry& registry, Experiment& experiment) {
  const Scenario given = experiment.scenario;
  const Linearization model(*experiment.model.system, given.target);
  const int m = model.joints() - 1;
  const bool shaping = given.law == LawKind::kShaping;
  if (!model.Controllable()) RefuseUnstabilisable();
  if (const Finding positive = CheckPositiveMd(given.numbers, model.k);
      shaping && positive.verdict == Verdict::kFail) {
    experiment.findings.push_back(positive);
    return false;
  }
  // Numbers with nothing special about them, to ask the solvers what they take.
  Numbers general{Vector::Ones(m),
                  Vector::LinSpaced(m, 0.37, 0.61),
                  1.0,
                  given.numbers.schur_formula,
                  {},
                  {},
                  {}};
  const Numbers kept = KeptNumbers(registry, experiment, general);
  general.md = general.InverseInertia(model.k);
  const bool full_matrix = m > 1 && SolverTakes(registry, experiment, general);

  const bool starts_at_rest =
      given.initial_q == given.target && given.initial_v.isZero(0);
  std::optional<Experiment> best;
  std::optional<Trial> best_trial;
  for (const Weights& weights : WeightsToTry(experiment, model)) {
    Experiment candidate = experiment;
    candidate.scenario.weights = weights;
    if (shaping)
      candidate.scenario.numbers = CompleteNumbers(
          model, weights, RequireLqr(model, weights), kept, full_matrix);
    std::optional<Trial> trial;
    if (BuildLaws(registry, candidate))
      trial = given.weights || starts_at_rest ? Trial::kSettles
                                              : TryFromStart(candidate);
    if (!best || trial > best_trial) {
      best = std::move(candidate);
      best_trial = trial;
    }
    if (best_trial == Trial::kSettles) break;
  }
  experiment = std::move(*best);
  if (best_trial == Trial::kFails) {
    experiment.warnings.emplace_back(
        "none of the default weights gave a design that settles from this "
        "start inside the "
        "limits; start nearer the target, set controller.weights, or use "
        "kinshape tune");
  }
  return best_trial.has_value();
}

}  // namespace kinshape
