#include <algorithm>

#include <fmt/format.h>

#include "kinshape/control/swing_up/trajectory_library.h"
#include "kinshape/experiment/design.h"
#include "kinshape/experiment/families/family.h"
#include "kinshape/loop/trial.h"
#include "kinshape/shaping/design/default_weights.h"

namespace kinshape {
namespace {

bool StatesEffects(const DesignProblem& problem) {
  return HasEffects(problem.model, problem.scenario.simulation,
                    problem.scenario.effects);
}

bool StartsAtTarget(const Scenario& scenario) {
  return scenario.initial_q == scenario.target && scenario.initial_v.isZero(0);
}

std::vector<Weights> WeightsToTry(const DesignProblem& problem,
                                  const Linearization& model) {
  const Scenario& scenario = problem.scenario;
  if (scenario.weights) return {*scenario.weights};
  Eigen::VectorXd start(2 * model.joints());
  start << scenario.initial_q - scenario.target, scenario.initial_v;
  std::vector<Weights> choices =
      DefaultWeights(problem.info(), model, problem.limits,
                     scenario.simulation.InputPeriod(), start);
  if (choices.empty()) RefuseUnstabilisable();
  // With many joints, the search for each design takes seconds.
  choices.resize(
      std::min<std::size_t>(choices.size(), model.joints() <= 5 ? 7 : 3));
  return choices;
}

// Variants of `usual` with almost no weight on the velocities. Dry friction
// needs the stiff ones, and noise and delay need the soft ones.
std::vector<Weights> WeightsForEffects(const DesignProblem& problem,
                                       const Weights& usual) {
  const Linearization model = problem.AtTarget();
  const Scenario& scenario = problem.scenario;
  const double fastest_allowed =
      0.2 / (scenario.simulation.InputPeriod() + scenario.effects.delay +
             scenario.effects.lag);
  const int n = model.joints();
  std::vector<Weights> variants;
  for (const double input_weight : {1.0, 0.1, 0.01, 100.0}) {
    for (const double driven : {1.0, 10.0, 100.0}) {
      Weights weights = usual;
      for (int i = 0; i < n; ++i) {
        if (!problem.info().IsFree(i)) weights.state[i] *= driven;
        weights.state[n + i] *= 0.01;
      }
      for (double& weight : weights.input) weight *= input_weight;
      const std::optional<Regulator> regulator = SolveLqr(model, weights);
      if (regulator &&
          Pace(model.ClosedLoop(regulator->gain)).fastest < fastest_allowed)
        variants.push_back(std::move(weights));
    }
  }
  return variants;
}

using Swing = std::shared_ptr<const TrajectoryLibrary>;

// Simulates a candidate design, from hanging if `swing` is given. Returns
// nullopt if the design fails a check.
std::optional<Trial> Try(const DesignProblem& problem,
                         ControllerSettings candidate, const Swing& swing) {
  candidate.solver.tabulate =
      candidate.solver.tabulate &&
      (problem.TablesAreCheap() || StatesEffects(problem));
  candidate.schedule.clear();
  ControllerDesign design = FamilyOf(candidate).Build(problem.With(candidate));
  if (!design.valid()) return std::nullopt;
  if (swing) {
    design.repertoires = {swing};
    // The law must also suit the stored plan, which is far quicker to try.
    design.settings.swing_up->replan = false;
  }
  design.settings.rig.watchdog = false;
  AssembleControllers(problem, design);
  RunSetup setup =
      SetUpRun(problem.scenario.With(candidate), design,
               problem.plant.value_or(problem.model), problem.limits);
  // No design mends a mistake in the wiring, so none is chosen for one.
  setup.effects.MendWiring();
  if (swing) {
    const Motion& motion = swing->plans[0].motion;
    setup.initial_q = motion.start();
    return TryFromStart(setup, motion.duration);
  }
  if (StartsAtTarget(problem.scenario)) {
    constexpr double kNudge = 0.02;
    const NaturalScale scale(problem.info(), problem.AtTarget());
    for (const int i : CriticalJoints(problem.info()))
      setup.initial_q[i] += kNudge * scale.position[i];
  }
  return TryFromStart(setup);
}

struct Pick {
  ControllerSettings settings;
  std::optional<Trial> trial = {};

  bool fails() const { return trial && !trial->settles; }
};

struct Deadlines {
  double wanted =
      kInfinity;  // The search goes on until a design settles by then.
  double latest = kInfinity;  // A design that settles later counts as failed.
};

Pick PickByTrial(const DesignProblem& problem, const Swing& swing,
                 const Deadlines& deadlines = {}) {
  const Scenario& given = problem.scenario;
  const std::vector<Weights> choices =
      WeightsToTry(problem, problem.AtTarget());
  const bool needs_trial =
      choices.size() > 1 && (!StartsAtTarget(given) || StatesEffects(problem));
  std::optional<Pick> best;
  // This returns true once a design is good enough to stop the search.
  const auto try_all = [&](const std::vector<Weights>& all) {
    for (const Weights& weights : all) {
      for (const ControllerSettings& candidate :
           FamilyOf(given).Propose(problem, weights)) {
        std::optional<Trial> trial =
            needs_trial ? Try(problem, candidate, swing) : std::nullopt;
        if (trial && trial->settling_time > deadlines.latest) trial = Trial();
        const bool enough =
            !needs_trial || (trial && trial->gentle &&
                             trial->settling_time <= deadlines.wanted);
        if (enough || !best ||
            (trial && (!best->trial || trial->IsBetterThan(*best->trial))))
          best = {candidate, trial};
        if (enough) return true;
      }
    }
    return false;
  };
  if (!try_all(choices) && best->fails() && StatesEffects(problem))
    try_all(WeightsForEffects(problem, choices[0]));
  return *best;
}

// A design should settle in twice the time of a rival law. If Hd is a Lyapunov
// function, it is worth up to a run of the default length. With damping on a
// free joint it is not, and must fit into that run if the rival does.
Deadlines DeadlinesFor(const DesignProblem& problem, const Trial& rival) {
  const double usual = Stepping().duration;
  const double twice = 2 * rival.settling_time;
  if (problem.AtTarget().FreeDamping() == 0)
    return {twice, std::max(twice, usual)};
  const double latest =
      rival.settling_time < usual ? std::min(twice, usual) : twice;
  return {latest, latest};
}

ControllerDesign ChooseByTrial(const DesignProblem& problem,
                               const Swing& swing) {
  const std::optional<ControllerSettings> other =
      FamilyOf(problem.scenario).LastResort(problem);
  const Pick instead =
      other ? PickByTrial(problem.With(*other), swing) : Pick();
  const Trial rival = instead.trial.value_or(Trial());
  const bool exists =
      !other || FamilyOf(problem.scenario).Obstacle(problem).empty();
  const Pick pick =
      exists ? PickByTrial(problem, swing, DeadlinesFor(problem, rival))
             : instead;
  if (!pick.fails()) return ControllerDesign(pick.settings);
  ControllerDesign design(rival.settles ? instead.settings : pick.settings);
  if (rival.settles) return design;
  if (pick.trial->late_error < 1) {
    const RigChoice& rig = problem.scenario.rig;
    design.warnings = {fmt::format(
        "under the scenario's effects no default design settles; "
        "the best stayed within about {:.2g} rad, or a slide's "
        "like travel, of the target{}{}",
        pick.trial->late_error,
        rig.integral ? "" : "; controller.integral removes a lasting error",
        rig.friction ? "" : "; controller.friction lessens a sway")};
  } else {
    design.warnings = {
        problem.scenario.swing_up
            ? "under the scenario's effects none of the default weights gave a "
              "design that holds the machine; set controller.weights, or other "
              "weights for the swing-up"
            : fmt::format(
                  "none of the default weights gave a design that settles from "
                  "this start inside the limits; start nearer the target, or "
                  "set {}controller.weights",
                  problem.model.whole ? "" : "controller.swing_up: true or ")};
  }
  return design;
}

}  // namespace

ControllerDesign ChooseOpenParameters(const DesignProblem& problem) {
  if (!problem.AtTarget().Controllable()) RefuseUnstabilisable();
  // Gains that suit a balancer's model may spin its wheels, so where no start
  // is given they are tried from a steep lean first.
  if (problem.model.whole &&
      problem.model.scene->base().kind == BaseKind::kRolling &&
      StartsAtTarget(problem.scenario)) {
    constexpr double kSteep = 0.3;  // In radians.
    DesignProblem leaning = problem;
    leaning.scenario.initial_q[kLean] += kSteep;
    if (ControllerDesign design = ChooseByTrial(leaning, nullptr);
        design.warnings.empty())
      return design;
  }
  if (!problem.scenario.swing_up || problem.scenario.weights ||
      !StatesEffects(problem))
    return ChooseByTrial(problem, nullptr);
  // Effects decide where a swing ends, and so which law can catch it.
  ControllerDesign planned(problem.scenario);
  PlanSwingUps(problem, planned);
  if (!planned.valid()) return planned;
  const Swing& first = planned.repertoires[0];
  ControllerDesign design = ChooseByTrial(
      problem.With(planned.settings), first->plans.empty() ? nullptr : first);
  for (const std::string& warning : planned.warnings)
    design.warnings.push_back(warning);
  return design;
}

}  // namespace kinshape
