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
  // With more joints a trial takes too long, as the law integrates at every
  // call.
  choices.resize(
      std::min<std::size_t>(choices.size(), model.joints() <= 3 ? 7 : 1));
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
  constexpr double kViolentInput = 10;  // In natural units.
  constexpr int kLogRows = 100;
  constexpr int kMaxSamples = 2000;  // Bounds the work on a run that goes wild.
  Scenario& scenario = experiment.scenario;
  const double decay = -ClosedLoopPoles(*experiment.laws[0])[0].real();
  if (!(decay > 0)) return {};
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
  const Linearization model(*experiment.model.system, scenario.target);
  const std::vector<double>& peaks = summary.figure("peak_input").values;
  const Vector excess =
      Eigen::Map<const Eigen::VectorXd>(peaks.data(), std::ssize(peaks)) -
      model.holding_input.cwiseAbs();
  if (!summary.settled() || summary.figure("time_obstructed").values[0] > 0)
    return {};
  const double violence =
      excess.cwiseQuotient(NaturalScale(experiment.info(), model).input)
          .maxCoeff() /
      kViolentInput;
  const double stretch =
      std::max(1.0, violence) *
      (summary.figure("time_saturated").values[0] > 0 ? 10 : 1);
  return {true, stretch == 1,
          stretch * summary.figure("settling_time").values[0]};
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

  const std::vector<Weights> choices = WeightsToTry(experiment, model);
  const bool needs_trial =
      choices.size() > 1 &&
      (given.initial_q != given.target || !given.initial_v.isZero(0));
  std::optional<Scenario> best;
  std::optional<Trial> best_trial;
  for (const Weights& weights : choices) {
    Experiment candidate = experiment;
    Scenario& scenario = candidate.scenario;
    scenario.weights = weights;
    if (shaping)
      scenario.numbers = CompleteNumbers(
          model, weights, RequireLqr(model, weights), kept, full_matrix);
    const Scenario designed = scenario;
    if (!best) best = designed;
    if (!needs_trial) break;
    // Here a table may have to cover the plane, which costs more than one short
    // run.
    if (m == 1 && Structure(*experiment.model.system, given.target)
                      .inertia_depends_on[1 - model.k])
      scenario.solver.tabulate = false;
    scenario.schedule.clear();
    if (!BuildLaws(registry, candidate)) continue;
    const Trial trial = TryFromStart(candidate);
    if (!best_trial || trial.badness < best_trial->badness) {
      best = designed;
      best_trial = trial;
    }
    if (trial.gentle) break;
  }
  if (best_trial && !best_trial->settles) {
    experiment.warnings.emplace_back(
        "none of the default weights gave a design that settles from this "
        "start inside the "
        "limits; start nearer the target, set controller.weights, or use "
        "kinshape tune");
  }
  experiment.scenario = *best;
  return BuildLaws(registry, experiment);
}

}  // namespace kinshape
