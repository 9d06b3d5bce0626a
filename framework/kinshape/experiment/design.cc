#include "kinshape/experiment/design.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "kinshape/experiment/families/family.h"
#include "kinshape/experiment/open_parameters.h"
#include "kinshape/experiment/rig_design.h"
#include "kinshape/experiment/swing_up_design.h"
#include "kinshape/shaping/checks/checks.h"
#include "kinshape/shaping/checks/smoothness.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Nothing if the scene has nothing to meet.
std::optional<Finding> CheckObstacles(const DesignProblem& problem,
                                      const Vector& target) {
  const Constraints constraints = ConstraintsOf(problem.scenario);
  if (!problem.model.scene) return std::nullopt;
  const std::string kinds =
      PossibleObstacles(*problem.model.scene, constraints);
  if (kinds.empty()) return std::nullopt;
  const std::string met =
      ObstacleFinder(*problem.model.scene, constraints).At(target);
  return Finding{
      "contacts",
      met.empty() ? Verdict::kPass : Verdict::kWarn,
      Evidence::kComputed,
      kNaN,
      met.empty()
          ? "none of the scene's " + kinds + " acts at the target"
          : fmt::format(
                "at the target the machine meets {}, which the design "
                "leaves out; if that is not meant, set simulation.{}: "
                "false",
                met,
                met.starts_with("a contact") ? "contacts" : "joint_limits"),
      "controller.target"};
}

Design SettleTargets(const DesignProblem& problem) {
  const System& system = *problem.model.system;
  Design design{problem.scenario};
  for (std::size_t i = 0; i <= design.scenario.schedule.size(); ++i) {
    Vector& target = TargetAt(design.scenario, i);
    if (!design.Add(CheckEquilibrium(system, target), i)) break;
    const Linearization model(system, target);
    for (const std::optional<Finding>& finding :
         {std::optional(
              CheckTargetInLimits(system.info(), model, problem.limits)),
          CheckOutputs(system, model), CheckObstacles(problem, target)}) {
      if (finding && !design.Add(*finding, i)) return design;
    }
  }
  return design;
}

// Nothing if the scenario has no formulas to check.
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

// Nothing if Hd is a Lyapunov function.
std::optional<Finding> WarnOfRisingEnergy(const DesignProblem& problem) {
  const double damping = problem.AtTarget().FreeDamping();
  std::vector<std::string> causes;
  if (damping > 0) {
    causes.push_back(fmt::format(
        "the free joint '{}' has damping, which no input can cancel",
        problem.info().coordinates[problem.info().unactuated].name));
  }
  if (problem.scenario.correction)
    causes.emplace_back("controller.correction adds a linear term to the law");
  if (causes.empty()) return std::nullopt;
  return Finding{"damping", Verdict::kWarn, Evidence::kComputed, damping,
                 Join(causes, ", and ") +
                     ", so Hd may rise and is no Lyapunov function; the poles "
                     "include this, and show stability near the target"};
}

double PeriodToCheck(const Stepping& stepping) {
  return stepping.integrator == Integrator::kAdaptive ? 0
                                                      : stepping.InputPeriod();
}

Design VerifyLaws(const DesignProblem& problem, Design design) {
  const double period = PeriodToCheck(design.scenario.simulation);
  for (std::size_t i = 0; i < design.laws.size() && design.valid(); ++i) {
    if (const auto smooth = CheckFormulas(design.scenario, *design.laws[i]);
        smooth && !design.Add(*smooth, i))
      break;
    for (Finding& finding :
         FamilyOf(design.scenario).Verify(problem, *design.laws[i], period))
      design.Add(std::move(finding), i);
  }
  if (const auto rising = WarnOfRisingEnergy(problem);
      rising && design.laws[0]->shaping() != nullptr)
    design.Add(*rising);
  return design;
}

Design VerifyRig(Design design) {
  const auto poles =
      std::ranges::find(design.findings, "poles", &Finding::name);
  if (design.scenario.rig.integral && poles != design.findings.end())
    *poles =
        CheckPoles(*design.laws[0], PeriodToCheck(design.scenario.simulation));
  for (const Finding& finding : CheckRig(design)) design.Add(finding);
  return design;
}

// The checks advise changing numbers, which is no use to one who gave none.
void AdviseOnParameters(const DesignProblem& problem, Design& design) {
  const Scenario& given = problem.scenario;
  const DesignParameters& parameters = given.numbers;
  if (given.solver.typed || given.law == "lqr") return;
  const bool gave_some = parameters.a || parameters.b || parameters.schur ||
                         parameters.md || parameters.kp || parameters.kv;
  for (Finding& finding : design.findings) {
    if (finding.verdict != Verdict::kFail ||
        (finding.name != "poles" && finding.name != "proposition_1" &&
         finding.name != "vd_minimum" && finding.name != "md_positive"))
      continue;
    if (gave_some) {
      finding.message +=
          ", or leave out the solver's numbers and the gains to have them "
          "designed";
      continue;
    }
    finding.message = fmt::format(
        "{}. These numbers were designed automatically; {} controller.weights, "
        "or set controller.law: lqr",
        finding.message.substr(0, finding.message.rfind("; ")),
        given.weights ? "change" : "set");
  }
}

// `next`, with what was found before it.
Design After(const Design& earlier, Design next) {
  next.findings.insert(next.findings.begin(), earlier.findings.begin(),
                       earlier.findings.end());
  next.warnings.insert(next.warnings.begin(), earlier.warnings.begin(),
                       earlier.warnings.end());
  return next;
}

}  // namespace

Design BuildLaws(const DesignProblem& problem) {
  const LawFamily& family = FamilyOf(problem.scenario);
  Design design = family.Build(problem);
  for (std::size_t i = 1;
       i <= design.scenario.schedule.size() && design.valid(); ++i) {
    DesignProblem later = problem.With(design.scenario);
    later.scenario.target = TargetAt(design.scenario, i);
    const Design built = family.Build(later);
    for (const Finding& finding : built.findings) design.Add(finding, i);
    design.laws.insert(design.laws.end(), built.laws.begin(), built.laws.end());
  }
  return design;
}

Design MakeDesign(const DesignProblem& problem) {
  Design design = SettleTargets(problem);
  if (!design.valid()) return design;
  if (const DesignProblem settled = problem.With(design.scenario);
      FamilyOf(design.scenario).IsOpen(settled))
    design = After(design, ChooseOpenParameters(settled));
  if (!design.valid()) return design;
  design = After(design, BuildLaws(problem.With(design.scenario)));
  if (design.valid())
    design = VerifyLaws(problem.With(design.scenario), design);
  AdviseOnParameters(problem, design);
  if (design.valid() && design.scenario.swing_up)
    design = WithSwingUp(problem, design);
  return design.valid() ? VerifyRig(WithRig(problem, design)) : design;
}

}  // namespace kinshape
