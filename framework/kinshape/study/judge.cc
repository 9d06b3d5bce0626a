#include "kinshape/study/judge.h"

#include <algorithm>
#include <numbers>

#include "kinshape/design/checks/checks.h"
#include "kinshape/design/design.h"
#include "kinshape/experiment/loop_checks.h"
#include "kinshape/loop/simulation.h"
#include "kinshape/loop/trial.h"
#include "kinshape/shaping/checks/basin.h"
#include "kinshape/study/sweep.h"
#include "kinshape/study/verdict.h"
#include "kinshape/support/parallel.h"

namespace kinshape {
namespace {

// Bounds are tightened by this share, for the difference between the plants.
constexpr double kBoundMargin = 0.003;

// A start outside the domain counts only as a run that does not settle.
bool IsSoundDesign(const Experiment& design) {
  const Finding* failure = FirstFailure(design.findings);
  return failure == nullptr || failure->check == Check::kStart;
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
        axis.key.starts_with("controller.") ||
        axis.key.starts_with("constants.")) {
      document.Fail("sweep.vary." + axis.key,
                    "tune looks for one controller for all runs, so the sweep "
                    "cannot vary the controller or its model; vary initial, "
                    "plant, actuators, sensors or pushes");
    }
  }
  std::vector<Experiment> runs;
  for (std::int64_t run = 0; run < sweep.size(); ++run)
    runs.push_back(workbench.Prepare(sweep.Scenario(run)));
  return runs;
}

// The same run on the model's equations, with an adaptive step where that
// applies. Peaks and crossings need a fine log; whether a run settles does not.
Stepping QuickStepping(const Scenario& scenario, bool outcome_only) {
  const int rows = outcome_only ? 1 : 500;
  Stepping stepping = scenario.simulation;
  stepping.plant = PlantKind::kModel;
  if (!IsSampled(stepping, scenario.effects)) {
    stepping.integrator = Integrator::kAdaptive;
    stepping.tolerance = outcome_only ? 1e-4 : 1e-6;
    stepping.log_period = stepping.Time(
        std::max<std::int64_t>(1, stepping.Steps(stepping.duration) / rows));
  }
  return stepping;
}

// Most of the time would go into diverging runs, so those are cut off.
Summary RunUntilDecided(const RunSetup& run) {
  constexpr std::int64_t kMostAdaptiveSamples = 5000;
  const Stepping& stepping = run.stepping;
  const bool remembers = run.law->period() > 0;
  const bool undisturbed =
      run.effects.pushes.empty() && run.schedule.empty() && !remembers;
  const std::int64_t most_samples =
      kMostAdaptiveSamples +
      (remembers ? stepping.Steps(stepping.duration) / kStepsPerDecision : 0);
  Simulation simulation(run);
  const Sample& sample = simulation.sample();
  const double first_energy = sample.shaped_energy;
  for (std::int64_t samples = 0; simulation.Step(); ++samples) {
    if ((stepping.integrator == Integrator::kAdaptive &&
         samples > most_samples) ||
        (undisturbed && sample.shaped_energy > 100 * first_energy &&
         (sample.q - sample.target).norm() > 2 * std::numbers::pi))
      simulation.Interrupt();
  }
  return simulation.summary();
}

DesignFigures FiguresOf(const Experiment& base, const Goal& goal, bool quick) {
  const Law& law = base.laws[0]->local();
  DesignFigures figures;
  if (goal.figure_bounds.contains(kDecayRate) ||
      goal.objective == kRegionVolume)
    figures[kDecayRate] = -ClosedLoopPoles(law)[0].real();
  if (std::ranges::any_of(goal.figure_bounds, [](const auto& bound) {
        return bound.first != kDecayRate;
      })) {
    // An unstable loop has no gain margins, and so bears only its own gain.
    figures[kLowerGainMargin] = figures[kUpperGainMargin] = 1;
    for (const Finding& margin : CheckMargins(base))
      figures[margin.name] = margin.figure;
  }
  if (goal.objective != kRegionVolume) return figures;
  figures[kRegionVolume] = 0;
  if (!HasSafeLevel(law)) return figures;
  const Basin basin =
      quick
          ? EstimateBasin(*law.shaping(), base.limits,
                          ObstaclesOf(base.model, ConstraintsOf(base.scenario)))
          : SafeBasin(base);
  figures[kRegionVolume] =
      VolumeInBox(*law.shaping(), basin, *base.scenario.region,
                  quick ? kQuickVolumeSamples : kVolumeSamples);
  return figures;
}

}  // namespace

Judge::Judge(const Document& document, Workbench& workbench)
    : workbench_(workbench),
      base_(workbench.Prepare(document)),
      goal_(document, base_.motors(), base_.scenario.swing_up.has_value()),
      problem_(base_.ProblemFor(workbench.registry())) {
  if (!IsSoundDesign(base_)) base_.RequireValid();
  if (goal_.objective == kRegionVolume && !base_.scenario.region)
    document.Fail("tune.maximize",
                  "give the box that the volume is measured in, as region: {q: "
                  "[1, 1], v: [5, 5]}");
  if (goal_.objective == kRegionVolume && !HasSafeLevel(*base_.laws[0]))
    document.Fail("tune.maximize",
                  "only energy shaping without a correction has a safe level "
                  "set; maximize settled_share instead");
  runs_ = PrepareRuns(document, base_, workbench);
}

double Judge::Score(const ControllerSettings& candidate) const {
  const bool outcome_only =
      goal_.objective == kSettledShare && goal_.bounds.empty();
  Experiment design = base_;
  Performance performance(base_.scenario.simulation.duration);
  try {
    DesignProblem draft = problem_.With(candidate);
    draft.solver.draft = outcome_only;
    const ControllerDesign built = BuildController(draft, &motions_);
    // A correction would cost the design its Lyapunov function.
    if (!built.valid() || (candidate.correction && !problem_.correction))
      return kUnusable;
    design.laws = built.laws;
    const Law& law = design.laws[0]->local();
    if (CheckPoles(law, problem_.sampling.period()).verdict != Verdict::kPass)
      return kUnusable;
    performance.figures = FiguresOf(design, goal_, /*quick=*/true);
    if (!goal_.NeedsRuns()) return goal_.Cost(performance, kBoundMargin);
  } catch (const InputError&) {
    return kUnusable;
  }

  for (Experiment prepared : runs_) {
    prepared.laws = design.laws;
    RunSetup run = prepared;
    if (!HasSceneFriction(run.plant, run.stepping))
      run.stepping = QuickStepping(prepared.scenario, outcome_only);
    const std::optional<Summary> verdict =
        outcome_only ? QuickVerdict(run) : std::nullopt;
    performance.Add(verdict ? *verdict : RunUntilDecided(run));
  }
  return goal_.Cost(performance, kBoundMargin);
}

std::optional<ControllerSettings> Judge::AdoptSwingUp(
    const ControllerSettings& candidate) {
  const Experiment design =
      workbench_.Prepare(WriteScenario(base_.scenario.With(candidate)));
  if (!design.valid()) return std::nullopt;
  motions_.repertoires = design.repertoires;
  return design.scenario;
}

std::optional<Performance> Judge::Confirm(const ControllerSettings& candidate,
                                          int jobs) {
  const Experiment design =
      workbench_.Prepare(WriteScenario(base_.scenario.With(candidate)));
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
  performance.figures = FiguresOf(design, goal_, /*quick=*/false);
  return performance;
}

PlantKind Judge::ConfirmingPlant() const {
  return base_.plant.scene ? PlantKind::kMujoco : PlantKind::kModel;
}

}  // namespace kinshape
