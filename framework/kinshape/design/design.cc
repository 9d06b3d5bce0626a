#include "kinshape/design/design.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "kinshape/design/checks/checks.h"
#include "kinshape/design/steps.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

ControllerDesign SettleTargets(const DesignProblem& problem) {
  const System& system = *problem.model.system;
  ControllerDesign design{problem};
  for (std::size_t i = 0; i <= problem.schedule.size() && design.valid(); ++i) {
    Vector& target = TargetAt(design.settings, i);
    if (!design.Add(CheckEquilibrium(system, target), i)) break;
    const Linearization model(system, target);
    for (const std::optional<Finding>& finding :
         {std::optional(
              CheckTargetInLimits(system.info(), model, problem.limits)),
          CheckOutputs(system, model)}) {
      if (finding && !design.Add(*finding, i)) return design;
    }
    for (const Finding& finding : problem.model.check_scene(target, i == 0))
      design.Add(finding, i);
  }
  return design;
}

// Returns nullopt if the problem has no formulas to check.
std::optional<Finding> CheckFormulas(const DesignProblem& problem,
                                     const Law& law) {
  std::vector<Expression> in_q = problem.model.formulas;
  std::vector<Expression> in_z;
  if (law.shaping() != nullptr && problem.solver.typed)
    std::ranges::copy(problem.solver.typed->formulas(),
                      std::back_inserter(in_q));
  if (law.shaping() != nullptr && !problem.numbers.schur_formula.empty())
    in_z = {{problem.numbers.schur_formula, "solver.schur"}};
  if (in_q.empty() && in_z.empty()) return std::nullopt;
  return CheckSmooth(law, in_q, in_z, problem.model.constants);
}

Finding CheckSteppedPoles(const DesignProblem& problem, const Law& law) {
  return CheckPoles(law,
                    problem.sampling.adaptive ? 0 : problem.sampling.period());
}

// The law of the problem's first target, with or without the slow checks.
ControllerDesign BuildLaw(const DesignProblem& problem, bool verifies) {
  const LawPlugin& plugin = problem.plugin().law();
  const LawProblem told = problem.ForLaw();
  const LawDesign made = plugin.MakeLaw(told);
  ControllerDesign design(made.settings ? problem.With(*made.settings)
                                        : problem);
  design.findings = made.findings;
  if (!design.valid()) return design;
  const Law& law = *design.laws.emplace_back(made.law);
  if (!verifies) return design;
  if (const auto smooth = CheckFormulas(problem, law);
      smooth && !design.Add(*smooth))
    return design;
  for (const Finding& finding : plugin.Verify(told, law)) design.Add(finding);
  design.Add(CheckSteppedPoles(problem, law));
  if (const auto free = CheckSpeedOnly(law)) design.Add(*free);
  return design;
}

// The numbers of the first target may not suit another equilibrium that a
// planned move goes to. It then gets a design of its own, from the same
// weights.
ControllerDesign BuildLaterLaw(const DesignProblem& later, bool verifies) {
  ControllerDesign built = BuildLaw(later, verifies || later.PlansMotions());
  std::erase_if(built.findings, [](const Finding& finding) {
    return finding.check == Check::kDamping;
  });
  if (built.valid() || !later.PlansMotions()) return built;
  ControllerSettings open;
  open.law = later.law;
  open.parameters = later.parameters;
  open.weights = later.weights;
  open.target = later.target;
  open.assume = later.assume;
  DesignProblem own = later.With(open);
  own.start.q = later.target;
  own.start.v.setZero();
  own.box_search = nullptr;
  ControllerDesign design = MakeDesign(own);
  if (!design.valid()) return built;
  design.laws = {design.laws[0]->local().shared_from_this()};
  design.findings = {
      {"own_design", Verdict::kWarn, Evidence::kComputed, kNaN,
       fmt::format("the controller's numbers do not suit the target {}, so it "
                   "has a design of its own, with {}",
                   ShortList(Span(later.target), 4),
                   LawLabel(design.settings))}};
  return design;
}

// Says which law stands in for energy shaping, and why.
std::string FallbackWarning(const DesignProblem& problem) {
  const std::string obstacle =
      problem.registry.shaping().Obstacle(problem.ForLaw());
  return fmt::format(
      "the controller is {}: {}", LawLabel(problem),
      !obstacle.empty()
          ? obstacle
          : "no shaping design was found that recovers nearly as well; set "
            "controller.law: shaping to have one all the same");
}

// Takes `next`, with the findings and warnings so far before its own.
void Continue(ControllerDesign& design, ControllerDesign next) {
  next.findings.insert(next.findings.begin(), design.findings.begin(),
                       design.findings.end());
  next.warnings.insert(next.warnings.begin(), design.warnings.begin(),
                       design.warnings.end());
  if (design.search) {
    next.search = design.search;
    next.box_search = design.box_search;
  }
  design = std::move(next);
}

}  // namespace

ControllerDesign BuildController(const DesignProblem& problem,
                                 const CheckedLaws* motions) {
  const bool in_full = motions == nullptr;
  ControllerDesign design = BuildLaw(problem, in_full);
  for (std::size_t i = 1; i <= problem.schedule.size() && design.valid(); ++i) {
    DesignProblem later = problem.With(design.settings);
    later.target = TargetAt(design.settings, i);
    const ControllerDesign built = BuildLaterLaw(later, in_full);
    for (const Finding& finding : built.findings) design.Add(finding, i);
    design.laws.insert(design.laws.end(), built.laws.begin(), built.laws.end());
  }
  if (!in_full) design.repertoires = motions->repertoires;
  if (in_full && design.valid() && problem.swing_up)
    PlanSwingUps(problem, design);
  if (!design.valid()) return design;
  AssembleControllers(problem, design);
  std::shared_ptr<const Law>& first = design.laws[0];
  if (!in_full) {
    if (!motions->laws.empty())
      first =
          first->assembled()->WithReferencesOf(*motions->laws[0]->assembled());
    return design;
  }
  if (!first->added_poles().empty())
    *std::ranges::find(design.findings, Check::kPoles, &Finding::check) =
        CheckSteppedPoles(problem, *first);
  for (const Finding& finding : CheckRig(problem.With(design.settings), *first))
    design.Add(finding);
  AddLiveTargets(problem, design);
  PlanMotions(problem, design);
  return design;
}

ControllerDesign MakeDesign(const DesignProblem& problem) {
  ControllerDesign design = SettleTargets(problem);
  if (!design.valid()) return design;
  const auto so_far = [&] { return problem.With(design.settings); };
  if (problem.plugin().law().Propose(so_far().ForLaw()))
    Continue(design, ChooseOpenParameters(so_far()));
  if (!design.settings.fallback_from.empty())
    design.warnings.push_back(FallbackWarning(so_far()));
  if (design.valid()) Continue(design, BuildController(so_far()));
  for (Finding& finding : design.findings) {
    if (finding.verdict == Verdict::kFail && problem.law == kShapingLaw)
      AdviseOnShaping(problem, finding);
  }

  return design;
}

ControllerDesign BuildIdleController(const DesignProblem& problem) {
  ControllerDesign design(problem);
  for (std::size_t i = 0; i <= problem.schedule.size(); ++i) {
    const Linearization model(*problem.model.system,
                              TargetAt(design.settings, i));
    design.laws.push_back(
        MakeFeedback(problem.model.system, model.target,
                     [u = model.holding_input](const Vector&, const Vector&,
                                               Control& control) {
                       control.u = u;
                       return true;
                     }));
  }
  // These stages are designed from a law's poles, and would not act anyway.
  design.settings.rig.integral = design.settings.rig.watchdog = false;
  design.settings.rig.bandwidth = 1 / problem.sampling.period();
  AssembleControllers(problem, design);
  if (problem.PlansMotions()) AddLiveTargets(problem, design);
  PlanMotions(problem, design);
  return design;
}

bool UsesWeights(DesignProblem problem) {
  problem.weights.reset();
  return problem.plugin().law().Propose(problem.ForLaw()) != nullptr;
}

}  // namespace kinshape
