#include <algorithm>

#include <fmt/format.h>

#include "kinshape/design/design.h"
#include "kinshape/design/steps.h"
#include "kinshape/model/locking.h"
#include "kinshape/planning/swing_up/trajectory_library.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

bool AssumesFlaws(const DesignProblem& problem) {
  const Assumptions& assume = problem.assume;
  return problem.sampled() || assume.lag > 0 || !assume.dead_zone.isZero(0) ||
         !(assume.viscous_friction + assume.coulomb_friction +
           problem.model.dry_friction)
              .isZero(0);
}

std::string WhyUnstabilisable(const DesignProblem& problem) {
  const System& system = *problem.model.system;
  const std::vector<int> joints = UncontrollableJoints(system, problem.target);
  if (joints.empty()) return kUnstabilisable;
  const std::vector<Coordinate>& all = problem.info().coordinates;
  const bool lockable = std::ranges::all_of(joints, [&](int joint) {
    return std::ranges::count(problem.model.lockable, joint) > 0;
  });
  const auto names = Mapped(joints, [&](int joint) { return all[joint].name; });
  return fmt::format(
      "this target cannot be stabilised: near it, the inputs cannot move {} "
      "independently of the other joints, so the linearised machine is not "
      "controllable; {}check gravity and the joints' axes, or choose another "
      "target",
      QuotedNames(all, joints),
      lockable ? fmt::format("if that motion does not matter, lock it with {}, "
                             "and otherwise ",
                             LockOption(system.scene().locked, names))
               : "");
}

ControllerDesign Unstabilisable(const DesignProblem& problem) {
  ControllerDesign design(problem);
  design.Add({"controllable", Verdict::kFail, Evidence::kComputed, kNaN,
              WhyUnstabilisable(problem), "controller.target"});
  return design;
}

bool StartsAtTarget(const DesignProblem& problem) {
  return problem.start.q == problem.target && problem.start.v.isZero(0);
}

std::vector<Weights> WeightsToTry(const DesignProblem& problem,
                                  const Linearization& model) {
  if (problem.weights) return {*problem.weights};
  Eigen::VectorXd start(2 * model.joints());
  start << problem.start.q - problem.target, problem.start.v;
  std::vector<Weights> choices = DefaultWeights(
      problem.info(), model, problem.limits, problem.sampling.period(), start);

  // With many joints, the search for each design takes seconds.
  choices.resize(
      std::min<std::size_t>(choices.size(), model.joints() <= 5 ? 7 : 3));
  return choices;
}

// Variants of `usual` with almost no weight on the velocities. Dry friction
// needs the stiff ones, and noise and delay need the soft ones.
std::vector<Weights> WeightsForFlaws(const DesignProblem& problem,
                                     const Weights& usual) {
  const Linearization model = problem.AtTarget();
  const double fastest_allowed =
      0.2 /
      (problem.sampling.period() + problem.assume.delay + problem.assume.lag);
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
      if (regulator && PoleBounds(model.ClosedLoop(regulator->gain)).fastest <
                           fastest_allowed)
        variants.push_back(std::move(weights));
    }
  }
  return variants;
}

using Swing = std::shared_ptr<const TrajectoryLibrary>;

// Simulates a candidate design, from hanging if `swing` is given. Returns
// nullopt if the design fails a check.
std::optional<Trial> Try(DesignProblem candidate, const Swing& swing) {
  candidate.solver.tabulate =
      candidate.solver.tabulate &&
      (TablesAreCheap(*candidate.model.system, candidate.target) ||
       AssumesFlaws(candidate));
  candidate.schedule.clear();
  candidate.rig.watchdog = false;
  CheckedLaws motions;
  if (swing) {
    motions.repertoires = {swing};
    // The law must also suit the stored plan, which is far quicker to try.
    candidate.swing_up->replan = false;
    candidate.start.q = swing->plans[0].motion.start();
  } else if (StartsAtTarget(candidate)) {
    constexpr double kNudge = 0.02;
    const NaturalScale scale(candidate.info(), candidate.AtTarget());
    for (const int i : CriticalJoints(candidate.info()))
      candidate.start.q[i] += kNudge * scale.position[i];
  }
  const ControllerDesign design = BuildController(candidate, &motions);
  if (!design.valid()) return std::nullopt;
  return candidate.model.simulate(candidate, design.laws[0],
                                  swing ? swing->SwingTime() : 0);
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

Pick PickByTrial(const DesignProblem& problem,
                 const std::vector<Weights>& choices, const Swing& swing,
                 const Deadlines& deadlines = {}) {
  const Proposer propose = problem.plugin().law().Propose(problem.ForLaw());
  if (!propose) return {problem};
  const bool needs_trial =
      choices.size() > 1 && (!StartsAtTarget(problem) || AssumesFlaws(problem));
  std::optional<Pick> best;
  // This returns true once a design is good enough to stop the search.
  const auto try_all = [&](const std::vector<Weights>& all) {
    for (const Weights& weights : all) {
      for (const LawSettings& proposal : propose(weights)) {
        const DesignProblem candidate = problem.With(proposal);
        std::optional<Trial> trial =
            needs_trial ? Try(candidate, swing) : std::nullopt;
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
  if (!try_all(choices) && best->fails() && AssumesFlaws(problem))
    try_all(WeightsForFlaws(problem, choices[0]));
  return *best;
}

// A design should settle in twice the time of a rival law. If Hd is a Lyapunov
// function, it is worth up to a run of the default length. With damping on a
// free joint it is not, and must fit into that run if the rival does.
Deadlines DeadlinesFor(const DesignProblem& problem, const Trial& rival) {
  constexpr double kUsual = 20;  // The default duration of a run, in seconds.
  const double twice = 2 * rival.settling_time;
  if (problem.AtTarget().FreeDamping() == 0)
    return {twice, std::max(twice, kUsual)};
  const double latest =
      rival.settling_time < kUsual ? std::min(twice, kUsual) : twice;
  return {latest, latest};
}

// One free joint always has a shaping law, which gives way only if damping
// makes Hd prove nothing. Other machines may have none, or only a slow one.
bool MayFallBack(const DesignProblem& problem) {
  return problem.law == kShapingLaw && !problem.law_named &&
         !problem.solver.named && LeavesAllOpen(problem) &&
         (problem.info().free_count() != 1 ||
          problem.AtTarget().FreeDamping() != 0);
}

ControllerDesign ChooseByTrial(const DesignProblem& problem,
                               const Swing& swing) {
  const std::vector<Weights> choices =
      WeightsToTry(problem, problem.AtTarget());
  if (choices.empty()) return Unstabilisable(problem);
  const bool may_fall_back = MayFallBack(problem);
  DesignProblem linear = problem;
  linear.law = kLqrLaw;
  linear.fallback_from = problem.law;
  const Pick instead =
      may_fall_back ? PickByTrial(linear, choices, swing) : Pick();
  const Trial rival = instead.trial.value_or(Trial());
  const Pick pick =
      may_fall_back &&
              !problem.registry.shaping().Obstacle(problem.ForLaw()).empty()
          ? instead
          : PickByTrial(problem, choices, swing, DeadlinesFor(problem, rival));
  if (!pick.fails()) return ControllerDesign(pick.settings);
  ControllerDesign design(rival.settles ? instead.settings : pick.settings);
  if (rival.settles) return design;
  if (pick.trial->late_error < 1) {
    const RigChoice& rig = problem.rig;
    design.warnings = {fmt::format(
        "under the assumed flaws no default design settles; "
        "the best stayed within about {:.2g} rad, or a slide's "
        "like travel, of the target{}{}",
        pick.trial->late_error,
        rig.integral ? "" : "; controller.integral removes a lasting error",
        rig.friction ? "" : "; controller.friction lessens a sway")};
  } else {
    design.warnings = {
        problem.swing_up
            ? "under the assumed flaws none of the default weights gave a "
              "design that holds the machine; set controller.weights, or other "
              "weights for the swing-up"
            : fmt::format(
                  "none of the default weights gave a design that settles from "
                  "this start inside the limits; start nearer the target, or "
                  "set {}controller.weights",
                  problem.model.on_floor ? ""
                                         : "controller.swing_up: true or ")};
  }
  return design;
}

}  // namespace

ControllerDesign ChooseOpenParameters(const DesignProblem& problem) {
  if (!problem.AtTarget().Controllable()) return Unstabilisable(problem);
  // Gains that suit a balancer's model may spin its wheels, so where no start
  // is given they are tried from a steep lean first.
  if (problem.model.lean >= 0 && StartsAtTarget(problem)) {
    constexpr double kSteep = 0.3;  // In radians.
    DesignProblem leaning = problem;
    leaning.start.q[problem.model.lean] += kSteep;
    if (ControllerDesign design = ChooseByTrial(leaning, nullptr);
        design.warnings.empty())
      return design;
  }
  if (!problem.swing_up || problem.weights || !AssumesFlaws(problem))
    return ChooseByTrial(problem, nullptr);
  // Flaws decide where a swing ends, and so which law can catch it.
  ControllerDesign planned(problem);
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
