#include "kinshape/experiment/design.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "kinshape/experiment/families/family.h"
#include "kinshape/plant/base/base_check.h"
#include "kinshape/shaping/checks/checks.h"
#include "kinshape/shaping/checks/smoothness.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Returns nullopt if the scene has no contacts or tendon limits.
std::optional<Finding> CheckObstacles(const DesignProblem& problem,
                                      const Vector& target) {
  const Constraints constraints = ConstraintsOf(problem.scenario);
  if (!problem.model.scene) return std::nullopt;
  const std::string kinds =
      PossibleObstacles(*problem.model.scene, constraints);
  if (kinds.empty()) return std::nullopt;
  ObstacleKind kind = ObstacleKind::kNone;
  const std::string met =
      ObstacleFinder(*problem.model.scene, constraints).At(target, &kind);
  return Finding{
      "contacts",
      met.empty() ? Verdict::kPass : Verdict::kWarn,
      Evidence::kComputed,
      kNaN,
      met.empty()
          ? "none of the scene's " + kinds + " acts at the target"
          : fmt::format(
                "at the target the machine meets {}, which the design leaves "
                "out; if that is not meant, {}",
                met,
                kind != ObstacleKind::kContact
                    ? "set simulation.joint_limits: false"
                : problem.model.scene->base().on_floor()
                    ? "correct the file or system.base"
                    : "set simulation.contacts: false"),
      "controller.target",
      Check::kContacts};
}

ControllerDesign SettleTargets(const DesignProblem& problem) {
  const System& system = *problem.model.system;
  ControllerDesign design{problem.scenario};
  for (std::size_t i = 0; i <= design.settings.schedule.size(); ++i) {
    Vector& target = TargetAt(design.settings, i);
    if (!design.Add(CheckEquilibrium(system, target), i)) break;
    const Linearization model(system, target);
    for (const std::optional<Finding>& finding :
         {std::optional(
              CheckTargetInLimits(system.info(), model, problem.limits)),
          CheckOutputs(system, model), CheckObstacles(problem, target)}) {
      if (finding && !design.Add(*finding, i)) return design;
    }
  }
  const SceneModel* scene = problem.model.scene.get();
  if (design.valid() && scene != nullptr &&
      (scene->base().has_free_joint() || problem.model.whole))
    design.Add(CheckBase(problem.model, design.settings.target));
  return design;
}

// Returns nullopt if the scenario has no formulas to check.
std::optional<Finding> CheckFormulas(const Scenario& scenario, const Law& law) {
  std::vector<Expression> in_q;
  std::vector<Expression> in_z;
  if (scenario.system.request.typed)
    in_q = scenario.system.request.typed->formulas();
  if (law.shaping() != nullptr && scenario.solver.typed) {
    for (const Expression& formula : scenario.solver.typed->formulas())
      in_q.push_back(formula);
  }
  if (law.shaping() != nullptr && !scenario.numbers.schur_formula.empty())
    in_z = {{scenario.numbers.schur_formula, "solver.schur"}};
  if (in_q.empty() && in_z.empty()) return std::nullopt;
  return CheckSmooth(law, in_q, in_z, scenario.constants);
}

// Whether Md is M and no input acts on a free joint, so that damping there only
// lowers Hd. This is sampled.
bool KeepsInertia(const ShapingLaw& law) {
  if (law.answer().arrow() || !Structure(law.system(), law.target()).free_axis)
    return false;
  const auto evaluator = law.solution().MakeEvaluator();
  ShapedPoint point(law.system().info());
  Terms terms(law.system().info());
  return std::ranges::all_of(SampleConfigurations(law.target(), 4, 1),
                             [&](const Vector& q) {
                               law.system().Evaluate(q, terms);
                               return evaluator->Evaluate(q, point) &&
                                      point.md.isApprox(terms.inertia, 1e-9);
                             });
}

// Returns nullopt if Hd is a Lyapunov function.
std::optional<Finding> WarnOfRisingEnergy(const DesignProblem& problem,
                                          const ShapingLaw& law) {
  const SystemInfo& info = problem.info();
  const double damping =
      KeepsInertia(law) ? 0 : problem.AtTarget().FreeDamping();
  std::vector<std::string> causes;
  if (damping > 0) {
    std::vector<int> damped = FreeJointsWith(info, Damping(info));
    if (damped.empty()) damped = info.FreeJoints();
    causes.push_back(fmt::format(
        fmt::runtime(
            damped.size() == 1
                ? "the free joint {} has damping, which no input can cancel"
                : "the free joints {} have damping, which no input can cancel"),
        QuotedNames(info.coordinates, damped)));
  }
  if (problem.scenario.correction)
    causes.emplace_back("controller.correction adds a linear term to the law");
  if (causes.empty()) return std::nullopt;
  return Finding{"damping",
                 Verdict::kWarn,
                 Evidence::kComputed,
                 damping,
                 Join(causes, ", and ") +
                     ", so Hd may rise and is no Lyapunov function; the poles "
                     "include this, and show stability near the target",
                 "",
                 Check::kDamping};
}

double PeriodToCheck(const Stepping& stepping) {
  return stepping.integrator == Integrator::kAdaptive ? 0
                                                      : stepping.InputPeriod();
}

void VerifyLaws(const DesignProblem& problem, ControllerDesign& design) {
  const double period = PeriodToCheck(problem.scenario.simulation);
  for (std::size_t i = 0; i < design.laws.size() && design.valid(); ++i) {
    if (std::ranges::count(design.verified, design.laws[i].get()) > 0) continue;
    if (const auto smooth = CheckFormulas(problem.scenario, *design.laws[i]);
        smooth && !design.Add(*smooth, i))
      break;
    for (Finding& finding :
         FamilyOf(design.settings).Verify(problem, *design.laws[i], period))
      design.Add(std::move(finding), i);
    if (const auto free = CheckSpeedOnly(*design.laws[i])) design.Add(*free, i);
  }
  const ShapingLaw* shaping = design.laws[0]->shaping();
  if (shaping == nullptr) return;
  if (const auto rising = WarnOfRisingEnergy(problem, *shaping))
    design.Add(*rising);
}

void VerifyStages(const DesignProblem& problem, ControllerDesign& design) {
  const Law& law = *design.laws[0];
  const auto poles =
      std::ranges::find(design.findings, Check::kPoles, &Finding::check);
  if (!law.added_poles().empty() && poles != design.findings.end())
    *poles = CheckPoles(law, PeriodToCheck(problem.scenario.simulation));
  for (const Finding& finding : CheckRig(problem, law)) design.Add(finding);
}

// Says which law stands in for which, and why.
std::string FallbackWarning(const DesignProblem& problem) {
  const ControllerSettings& chosen = problem.scenario;
  ControllerSettings wanted = chosen;
  wanted.law = chosen.fallback_from;
  const std::string obstacle = FamilyOf(wanted).Obstacle(problem.With(wanted));
  return fmt::format(
      "the controller is {}: {}", FamilyOf(chosen).Label(chosen),
      !obstacle.empty()
          ? obstacle
          : fmt::format(
                "no {0} design was found that settles from the start nearly as "
                "well; set controller.law: {0} to have one all the same",
                wanted.law));
}

// Takes the settings and laws of `next`, and adds its findings and warnings.
void Continue(ControllerDesign& design, const ControllerDesign& next) {
  design.settings = next.settings;
  design.laws = next.laws;
  design.verified = next.verified;
  for (const Finding& finding : next.findings) design.Add(finding);
  std::ranges::copy(next.warnings, std::back_inserter(design.warnings));
}

// The numbers of the first target may not suit another equilibrium that a
// planned move goes to. It then gets a design of its own, from the same
// weights.
ControllerDesign DesignLaterTarget(const DesignProblem& later) {
  const LawFamily& family = FamilyOf(later.scenario);
  ControllerDesign built = family.Build(later);
  const Vector& target = later.scenario.target;
  if (built.valid()) VerifyLaws(later, built);
  if (built.valid()) {
    std::erase_if(built.findings, [](const Finding& finding) {
      return finding.check == Check::kDamping;
    });
    built.verified = {built.laws[0].get()};
    return built;
  }
  ControllerSettings open;
  open.law = later.scenario.law;
  open.weights = later.scenario.weights;
  open.target = target;
  DesignProblem own = later.With(open);
  own.scenario.initial_q = target;
  own.scenario.initial_v.setZero();
  ControllerDesign design = MakeDesign(own);
  if (!design.valid()) return built;
  design.laws = {design.laws[0]->local().shared_from_this()};
  design.findings = {
      {"own_design", Verdict::kWarn, Evidence::kComputed, kNaN,
       fmt::format("the controller's numbers do not suit the target {}, so it "
                   "has a design of its own, with {}",
                   ShortList(Span(target), 4),
                   FamilyOf(design.settings).Label(design.settings))}};
  design.verified = {design.laws[0].get()};
  return design;
}

}  // namespace

ControllerDesign BuildLaws(const DesignProblem& problem) {
  const LawFamily& family = FamilyOf(problem.scenario);
  ControllerDesign design = family.Build(problem);
  for (std::size_t i = 1;
       i <= design.settings.schedule.size() && design.valid(); ++i) {
    DesignProblem later = problem.With(design.settings);
    later.scenario.target = TargetAt(design.settings, i);
    const ControllerDesign built = design.settings.PlansMotions()
                                       ? DesignLaterTarget(later)
                                       : family.Build(later);
    if (!built.verified.empty()) design.verified.push_back(built.verified[0]);
    for (const Finding& finding : built.findings) design.Add(finding, i);
    design.laws.insert(design.laws.end(), built.laws.begin(), built.laws.end());
  }
  return design;
}

ControllerDesign MakeDesign(const DesignProblem& problem) {
  ControllerDesign design = SettleTargets(problem);
  if (!design.valid()) return design;
  const LawFamily& family = FamilyOf(problem.scenario);
  const auto so_far = [&] { return problem.With(design.settings); };
  const bool open = family.IsOpen(so_far());
  if (open) Continue(design, ChooseOpenParameters(so_far()));
  if (!design.settings.fallback_from.empty())
    design.warnings.push_back(FallbackWarning(so_far()));
  if (design.valid()) Continue(design, BuildLaws(so_far()));
  if (design.valid()) VerifyLaws(so_far(), design);
  for (Finding& finding : design.findings) {
    if (finding.verdict == Verdict::kFail)
      family.Advise(problem.scenario, finding);
  }
  if (design.valid() && design.settings.swing_up) PlanSwingUps(problem, design);
  if (design.valid()) {
    AssembleControllers(problem, design);
    VerifyStages(so_far(), design);
  }
  if (design.valid()) AddReferences(problem, design);
  // Planning reads the friction that is known, and may fail because of it.
  if (!design.valid()) design.reads = Step::kEffects;
  if (open && !problem.scenario.weights) design.reads = Step::kTrial;
  return design;
}

}  // namespace kinshape
