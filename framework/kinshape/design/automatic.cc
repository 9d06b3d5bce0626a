// The automatic design: one score, and which law it picks.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/design/design.h"
#include "kinshape/design/search.h"
#include "kinshape/design/steps.h"
#include "kinshape/model/locking.h"
#include "kinshape/shaping/curves/field.h"
#include "kinshape/shaping/law/shaping_law.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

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

// Whether the assumed loop has more to it than the ideal one and a time step.
bool AssumesFlaws(const DesignProblem& problem) {
  const Assumptions& assume = problem.assume;
  return problem.sampled() || problem.model.on_floor || assume.lag > 0 ||
         !assume.dead_zone.isZero(0) ||
         !(assume.viscous_friction + DryFriction(problem)).isZero(0);
}

class Designer {
 public:
  Designer(const DesignProblem& problem, SearchRecord record)
      : problem_(problem), linear_(problem), record_(std::move(record)) {
    static_cast<LawSettings&>(linear_) = {.weights = problem.weights,
                                          .discrete = problem.discrete};
    if (problem.law != kLqrLaw) linear_.fallback_from = problem.law;
    linear_.law = kLqrLaw;
  }

  // The LQR is quick to try, so its best weights are where other laws start.
  SearchRecord SearchBox() && {
    const bool has_own =
        problem_.law != kLqrLaw &&
        !(MayFallBack() &&
          !problem_.registry.shaping().Obstacle(problem_.ForLaw()).empty());
    constexpr double kPoorScore = 2;
    Weights weights = problem_.weights.value_or(record_.box.BrysonWeights());
    std::vector<Candidate> all;
    for (const DesignProblem* open : {&std::as_const(linear_), &problem_}) {
      if (open == &problem_ ? !has_own : has_own && problem_.weights) continue;
      std::vector<Candidate> found = Proposals(*open, weights, Scorer());
      // A law may only come near the LQR's gain, and then the LQR's best
      // weights can suit it far less than plain ones.
      const auto best = [](const std::vector<Candidate>& proposals) {
        return std::ranges::min(proposals, {}, &Candidate::score).score;
      };
      if (!all.empty() && best(found) > kPoorScore) {
        std::vector<Candidate> plain = Proposals(
            *open, NaturalWeights({problem_.info(), problem_.AtTarget()}),
            Scorer());
        if (best(plain) <= best(found)) found = std::move(plain);
      }
      ImproveProposals(*open, found, Scorer(), {Budget(*open, found)});
      weights = found[0].settings.weights.value_or(weights);
      all.insert(all.begin(), found.begin(), found.end());
    }
    Rank(all);
    // The ideal loop does not show a slipping wheel or a sway under friction,
    // so one run with the assumed flaws follows.
    if (AssumesFlaws(problem_) && !problem_.weights) {
      constexpr double kNudge = 0.25;  // As a share of the box.
      Start nudged{problem_.target, 0 * problem_.target};
      for (const int i : CriticalJoints(problem_.info()))
        nudged.q[i] +=
            kNudge * record_.box.signs()[i] * record_.box.reach().q[i];
      record_.sway = Serve(nudged, 0, false);
    }
    return std::move(record_);
  }

  // Searches on with a run from `start` in the score, if that run ends further
  // from the target than `bearable`. Returns how far it ends then.
  double Serve(const Start& start, double bearable, bool widen) {
    const double before = TrialOf(record_.tried[0].settings, start);
    if (before <= bearable) return before;
    const SearchRecord earlier = record_;
    if (widen) record_.box.Hold(start);
    const Score score = Scorer(&start);
    std::vector<Candidate> own;
    std::vector<Candidate> linear;
    for (const TriedDesign& tried : earlier.tried)
      (tried.settings.law == kLqrLaw ? linear : own)
          .push_back({tried.settings, score(tried.settings, kInfinity)});
    // A run with flaws takes as long as ten designs without.
    const int parts = AssumesFlaws(problem_) ? 4 : 1;
    ImproveProposals(problem_, own, score, {Budget(problem_, own) / parts});
    const auto falls = [&](const Candidate& candidate) {
      return std::isinf(TrialOf(candidate.settings, start));
    };
    if (own.empty() || (MayFallBack() && std::ranges::all_of(own, falls)))
      ImproveProposals(linear_, linear, score,
                       {Budget(linear_, linear) / std::min(parts, 2)});
    own.insert(own.end(), linear.begin(), linear.end());
    Rank(own, &start);
    const double after = TrialOf(record_.tried[0].settings, start);
    if (!(after < before)) record_ = earlier;
    return std::min(after, before);
  }

  const SearchRecord& record() const { return record_; }

 private:
  bool MayFallBack() const {
    return problem_.law == kShapingLaw && !problem_.law_named &&
           !problem_.solver.named && LeavesAllOpen(problem_);
  }

  // The designs that one search tries. Each takes far longer if its calls
  // follow a curve in place of a table, and more so with each further joint.
  int Budget(const DesignProblem& open,
             const std::vector<Candidate>& proposals) const {
    const int joints = open.info().joints();
    if (open.weights) return 0;
    if (open.law == kLqrLaw) return joints >= 3 && joints <= 6 ? 150 : 40;
    if (open.info().free_count() != 1 && joints <= 4)
      return joints <= 2 ? 100 : 40;
    if (joints > 2) return joints == 3 ? 24 : joints == 4 ? 12 : 0;
    const auto integrates = [&](const Candidate& proposal) {
      const std::shared_ptr<const Law> law = LawOf(Draft(proposal.settings));
      return law && law->local().shaping() != nullptr &&
             law->local().shaping()->solution().method() == kDirectIntegration;
    };
    return std::ranges::all_of(proposals, integrates) ? 8 : 100;
  }

  // The problem with these numbers, and without what no score depends on.
  DesignProblem Draft(const ControllerSettings& settings) const {
    DesignProblem draft = problem_.With(settings);
    draft.solver.draft = true;
    draft.solver.tabulate = true;
    draft.schedule.clear();
    draft.path.reset();
    draft.swing_up.reset();
    draft.rig.watchdog = draft.rig.zeroing = false;
    draft.rig.standby.reset();
    return draft;
  }

  // Returns null if the draft fails a check.
  static std::shared_ptr<const Law> LawOf(const DesignProblem& draft) try {
    const CheckedLaws no_motions;
    const ControllerDesign design = BuildController(draft, &no_motions);
    return design.valid() ? design.laws[0] : nullptr;
  } catch (const InputError&) {
    return nullptr;  // If this design is chosen, building it says why.
  }

  bool PassesChecks(const ControllerSettings& settings) const {
    DesignProblem whole = Draft(settings);
    whole.solver = settings.solver;
    whole.rig.integral = false;
    whole.start = {whole.target, 0 * whole.target};
    try {
      return BuildController(whole).valid();
    } catch (const InputError&) {
      return false;
    }
  }

  // The error that lasts in a run with the assumed flaws, as Trial has it.
  double TrialOf(const ControllerSettings& settings, const Start& start) const {
    DesignProblem draft = Draft(settings);
    draft.start = start;
    const std::shared_ptr<const Law> law = LawOf(draft);
    return law ? problem_.model.simulate(draft, law, record_.box.horizon())
               : kInfinity;
  }

  // The factor is 1 if the loop bears the delay that is wanted beyond the
  // assumed one, and 20 if it bears none.
  double MarginFactor(const DesignProblem& draft, const Law& law) const {
    constexpr double kWantedDelay = 0.18;  // In natural units.
    const double wanted = kWantedDelay / std::max(record_.box.pace(), growth_);
    const double lack =
        1 - problem_.model.delay_margin(draft, law, wanted) / wanted;
    return std::exp(3 * std::min(1.0, lack)) * std::max(1.0, lack);
  }

  // The score is the box's cost times the factor for the margin, and 1 to 5
  // more if a run from `start` does not settle.
  TriedDesign Assess(const ControllerSettings& settings, const Start* start,
                     StartBox::Stretch starts, double bound) const {
    DesignProblem draft = Draft(settings);
    draft.rig.integral = false;  // Its pace is chosen to suit the law.
    const std::shared_ptr<const Law> law = LawOf(draft);
    if (!law) return {settings, kUnusable, 0};
    const double factor = MarginFactor(draft, *law);
    const auto [cost, share] = record_.box.Try(*law, starts, bound / factor);
    // A design that recovers next to nothing must not win by its margin.
    constexpr double kLeastShare = 0.1;
    constexpr double kWorstScore = 50;
    double score = std::min(
        kWorstScore,
        factor * cost / std::clamp(share / kLeastShare, 1 / kWorstScore, 1.0));
    const double error =
        start != nullptr && score < bound ? TrialOf(settings, *start) : 0;
    if (error > 0)
      score += std::clamp(2.6 + 0.3 * std::log(error), 1.0, 3.0) +
               2 * std::min(error, 1.0);
    return {settings, score, share};
  }

  Score Scorer(const Start* start = nullptr) const {
    return [this, start](const ControllerSettings& settings, double bound) {
      return Assess(settings, start, StartBox::kSearchStarts, bound).score;
    };
  }

  // `found` has the problem's own law first, the simplest solver leading, and
  // the LQR last. The LQR is chosen only where energy shaping does not work.
  void Rank(std::vector<Candidate> found, const Start* start = nullptr) {
    // A less simple solver has to score under this share of a simpler one.
    constexpr double kWorthwhile = 0.95;
    std::vector<TriedDesign>& tried = record_.tried;
    tried.clear();
    for (Candidate& candidate : found) {
      // A draft skips the slow checks, and a search can stray to where they
      // fail.
      bool sound = PassesChecks(candidate.settings);
      while (!sound && candidate.previous) {
        candidate = Candidate(*candidate.previous);
        sound = PassesChecks(candidate.settings);
      }
      // A search with more coordinates fits its own starts more closely, so the
      // results are compared on others.
      tried.push_back(sound ? Assess(candidate.settings, start,
                                     StartBox::kFreshStarts, kInfinity)
                            : TriedDesign{candidate.settings, kUnusable, 0});
      if (tried.back().settings.law == tried[0].settings.law &&
          tried.back().score < kWorthwhile * tried[0].score)
        std::swap(tried[0], tried.back());
    }
    if (!MayFallBack() || tried.back().settings.law != kLqrLaw) return;
    const auto fails = [&](const TriedDesign& design) {
      return start != nullptr && TrialOf(design.settings, *start) > 0;
    };
    if (fails(tried.back())) return;
    if (tried[0].share < tried.back().share / 3 || fails(tried[0]))
      std::rotate(tried.begin(), tried.end() - 1, tried.end());
  }

  const DesignProblem& problem_;
  DesignProblem linear_;  // The same problem for the LQR.
  SearchRecord record_;
  // The rate at which the machine falls without control, in 1/s.
  double growth_ = [this] {
    const Linearization model = problem_.AtTarget();
    return -PoleBounds(model.ClosedLoop(Eigen::MatrixXd::Zero(
                           model.holding_input.size(), 2 * model.joints())))
                .decay;
  }();
};

std::string UnsettledWarning(const DesignProblem& problem, double error) {
  const RigChoice& rig = problem.rig;
  if (error < 1)
    return fmt::format(
        "under the assumed flaws no default design settles; the best stayed "
        "within about {:.2g} rad, or a slide's like travel, of the target{}{}",
        error,
        rig.integral ? "" : "; controller.integral removes a lasting error",
        rig.friction ? "" : "; controller.friction lessens a sway");
  if (problem.swing_up)
    return "under the assumed flaws no design was found that holds the "
           "machine; set controller.weights, or lessen the flaws";
  return fmt::format(
      "no design was found that settles from this start inside the limits; "
      "start nearer the target, or set {}controller.weights",
      problem.model.on_floor ? "" : "controller.swing_up: true or ");
}

}  // namespace

ControllerDesign ChooseOpenParameters(const DesignProblem& problem) {
  ControllerDesign design(problem);
  if (!problem.AtTarget().Controllable()) {
    design.Add({"controllable", Verdict::kFail, Evidence::kComputed, kNaN,
                WhyUnstabilisable(problem), "controller.target"});
    return design;
  }
  design.box_search =
      problem.box_search
          ? problem.box_search
          : std::make_shared<SearchRecord>(
                Designer(problem,
                         {StartBox(problem.model.system, problem.target,
                                   problem.limits, problem.region)})
                    .SearchBox());
  Designer designer(problem, *design.box_search);
  // A sway that the flaws cause from anywhere is no failure of this start.
  const double sway = design.box_search->sway;
  const Start& start = problem.start;
  const double error =
      start.q == problem.target && start.v.isZero(0)
          ? sway
          : designer.Serve(start, sway < 1 ? 3 * sway : 0, true);
  design.search = std::make_shared<SearchRecord>(designer.record());
  design.settings = design.search->tried[0].settings;
  if (design.search->box.widened())
    design.warnings.emplace_back(
        "the design for the usual box of starts failed from this start, so the "
        "box was widened to hold it; to design for any other box, give "
        "`region`");
  if (error > 0 && !problem.weights)
    design.warnings.push_back(UnsettledWarning(problem, error));
  return design;
}

}  // namespace kinshape
