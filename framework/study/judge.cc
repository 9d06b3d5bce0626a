#include "kinshape/study/judge.h"

#include <algorithm>
#include <numbers>

#include "kinshape/shaping/checks.h"
#include "kinshape/simulation/design.h"
#include "kinshape/simulation/simulation.h"
#include "kinshape/study/sweep.h"
#include "kinshape/support/parallel.h"

namespace kinshape {
namespace {

// Covers the difference between the two plants' steps.
constexpr double kBoundMargin = 0.003;

// A start outside the domain is only a run that does not settle.
bool IsSoundDesign(const Experiment& design) {
  const Finding* failure = FirstFailure(design.findings);
  return failure == nullptr || failure->name == "start";
}

std::vector<Experiment> PrepareRuns(const Document& document,
                                    const Experiment& base,
                                    Workbench& workbench) {
  constexpr std::int64_t kMaxRuns = 2000;
  if (document.Find("sweep") == nullptr) {
    base.RequireValid();
    return {base};
  }
  const Sweep sweep(document, workbench);
  if (sweep.size() > kMaxRuns)
    document.Fail(
        "sweep",
        "tune makes all these runs for every design; use 2000 or fewer");
  for (const SweepAxis& axis : sweep.axes()) {
    if (axis.key.starts_with("system.") || axis.key.starts_with("solver.") ||
        axis.key.starts_with("controller.")) {
      document.Fail("sweep.vary." + axis.key,
                    "tune looks for one controller for all runs, so the sweep "
                    "cannot vary the "
                    "controller or its model; vary initial, plant, actuators, "
                    "sensors or pushes");
    }
  }
  std::vector<Experiment> runs;
  for (std::int64_t run = 0; run < sweep.size(); ++run)
    runs.push_back(workbench.Prepare(sweep.Scenario(run)));
  return runs;
}

// The same run on the model's equations, with an adaptive step where that
// applies.
Stepping QuickStepping(const Scenario& scenario, int rows) {
  Stepping stepping = scenario.simulation;
  stepping.plant = PlantKind::kModel;
  if (stepping.control_period == 0 && !scenario.effects.measured()) {
    stepping.integrator = Integrator::kAdaptive;
    stepping.tolerance = 1e-6;
    stepping.log_period = stepping.Time(
        std::max<std::int64_t>(1, stepping.Steps(stepping.duration) / rows));
  }
  return stepping;
}

// Most of the work would go into runs that have long gone wild, so those are
// cut off.
Summary RunUnlessLost(const Experiment& run) {
  constexpr int kMaxAdaptiveSamples = 5000;
  const Scenario& scenario = run.scenario;
  const bool adaptive = scenario.simulation.integrator == Integrator::kAdaptive;
  Simulation simulation(run);
  const bool undisturbed =
      scenario.effects.pushes.empty() && scenario.schedule.empty();
  const double lost_energy =
      undisturbed ? 100 * simulation.sample().shaped_energy : kInfinity;
  for (std::int64_t samples = 0; simulation.Step(); ++samples) {
    const Sample& sample = simulation.sample();
    if ((adaptive && samples > kMaxAdaptiveSamples) ||
        (sample.shaped_energy > lost_energy &&
         (sample.q - sample.target).norm() > 2 * std::numbers::pi)) {
      simulation.Interrupt();
    }
  }
  return simulation.summary();
}

}  // namespace

Judge::Judge(const Document& document, Workbench& workbench)
    : workbench_(workbench),
      base_(workbench.Prepare(document)),
      goal_(document, base_.info()),
      model_(*base_.model.system, base_.scenario.target) {
  if (!IsSoundDesign(base_)) base_.RequireValid();
  runs_ = PrepareRuns(document, base_, workbench);
}

double Judge::Score(const Candidate& candidate) const {
  if (base_.scenario.law == LawKind::kShaping &&
      !IsValidDesign(model_, candidate.numbers))
    return kUnusable;
  Experiment design = base_;
  design.scenario = WithCandidate(candidate);
  try {
    if (!BuildLaws(workbench_.registry(), design)) return kUnusable;
    const Stepping& stepping = base_.scenario.simulation;
    if (CheckPoles(*design.laws[0],
                   std::max(stepping.timestep, stepping.control_period))
            .verdict != Verdict::kPass)
      return kUnusable;
  } catch (const InputError&) {
    return kUnusable;
  }
  Performance performance(base_.scenario.simulation.duration);
  for (Experiment run : runs_) {
    run.laws = design.laws;
    // Peaks and crossings need a fine log; whether a run settles does not.
    run.scenario.simulation = QuickStepping(
        run.scenario,
        goal_.objective == kSettledShare && goal_.bounds.empty() ? 1 : 500);
    performance.Add(RunUnlessLost(run));
  }
  return goal_.Cost(performance, kBoundMargin);
}

std::optional<Performance> Judge::Confirm(const Candidate& candidate,
                                          int jobs) {
  const Experiment design =
      workbench_.Prepare(WriteScenario(WithCandidate(candidate)));
  if (!IsSoundDesign(design)) return std::nullopt;
  std::vector<Summary> summaries(runs_.size());
  ForEach(std::ssize(runs_), jobs, [&](std::int64_t index, int /*worker*/) {
    Experiment run = runs_[index];
    run.laws = design.laws;
    run.scenario.simulation.plant = ConfirmingPlant();
    run.scenario.simulation.integrator = Integrator::kRk4;
    Simulation simulation(run);
    while (simulation.Step()) {
    }
    summaries[index] = simulation.summary();
  });
  Performance performance(base_.scenario.simulation.duration);
  for (const Summary& summary : summaries) performance.Add(summary);
  return performance;
}

Scenario Judge::WithCandidate(const Candidate& candidate) const {
  Scenario scenario = base_.scenario;
  scenario.numbers = candidate.numbers;
  scenario.weights = candidate.weights;
  return scenario;
}

PlantKind Judge::ConfirmingPlant() const {
  return base_.plant.scene ? PlantKind::kMujoco : PlantKind::kModel;
}

}  // namespace kinshape
