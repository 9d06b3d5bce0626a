#include "kinshape/shaping/plugin.h"

#include <algorithm>

#include <fmt/format.h>

#include "kinshape/shaping/checks/checks.h"
#include "kinshape/shaping/design/searches.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

bool LacksParameters(const ShapingProblem& problem) {
  const SolverChoice& choice = problem.solver;
  const LoadedPlugin& solver = choice.plugin.empty()
                                   ? *SolversThatApply(problem)[0]
                                   : problem.plugin.Solver(choice.plugin);
  return std::ranges::any_of(
      solver.info.parameters, [&](const ParameterSpec& spec) {
        return spec.designed() && !choice.parameters.contains(spec.name);
      });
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
std::optional<Finding> WarnOfRisingEnergy(const ShapingProblem& problem,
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
  if (problem.correction)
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

}  // namespace

LawDesign ShapingPlugin::MakeLaw(const LawProblem& problem) const {
  return BuildShapingLaw({problem, *this});
}

std::vector<Finding> ShapingPlugin::Verify(const LawProblem& problem,
                                           const Law& law) const {
  const std::vector<Interval> extent = DomainExtent(law);
  std::vector<Finding> findings{DescribeDomain(law, extent)};
  if (FirstFailure(findings) != nullptr) return findings;
  const ShapingLaw& shaping = *law.shaping();
  const double rounding = problem.solver.rounding.value_or(0);
  for (const Finding& finding : CheckMatching(shaping, extent, rounding))
    findings.push_back(finding);
  findings.push_back(CheckHessian(shaping, rounding));
  if (const auto rising = WarnOfRisingEnergy({problem, *this}, shaping))
    findings.push_back(*rising);
  return findings;
}

Proposer ShapingPlugin::Propose(const LawProblem& problem) const {
  const ShapingProblem open{problem, *this};
  const DesignParameters& numbers = problem.numbers;
  const Answer answer = ExpectedAnswer(open);
  if (numbers.kv && (numbers.kp || !answer.takes_kp()) &&
      (answer.takes_numbers() ? numbers.has_inertia() : !LacksParameters(open)))
    return {};
  return [open, answer](const Weights& weights) {
    RefuseUnusedParameters(open, answer);
    return (answer.takes_numbers() ? ProposeMd : ProposeGains)(open, weights);
  };
}

// The solver's parameters that have a tuning step come last.
std::optional<Neighbourhood> ShapingPlugin::Around(
    const LawProblem& center) const {
  const ShapingProblem problem{center, *this};
  const bool has_md = ExpectedAnswer(problem).takes_numbers();
  const Neighbourhood numbers = (has_md ? AroundMd : AroundGains)(problem);
  std::vector<ParameterSpec> varied =
      Solver(center.solver.plugin).info.parameters;
  std::erase_if(
      varied, [](const ParameterSpec& spec) { return spec.tuning_step == 0; });
  const auto at = [numbers, varied](const std::vector<double>& x) {
    LawSettings near = numbers.at(x);
    near.weights.reset();
    for (std::size_t i = 0; i < varied.size(); ++i)
      MoveParameter(varied[i], x[numbers.size + i], near.solver.parameters);
    return near;
  };
  return Neighbourhood{numbers.size + static_cast<int>(varied.size()), at};
}

std::string ShapingPlugin::Obstacle(const LawProblem& problem) const {
  return problem.system->info().free_count() == 1
             ? ""
             : WhyNoSolver({problem, *this});
}

const LoadedPlugin& ShapingPlugin::Solver(const std::string& name) const {
  for (const LoadedPlugin& solver : solvers_) {
    if (solver.info.name == name) return solver;
  }
  throw InputError("solver.plugin", "no solver plugin is named '" + name + "'");
}

std::vector<const LoadedPlugin*> ShapingPlugin::RankedSolvers() const {
  std::vector<const LoadedPlugin*> ranked;
  for (const LoadedPlugin& solver : solvers_) {
    if (solver.solver().rank()) ranked.push_back(&solver);
  }
  std::ranges::stable_sort(ranked, {}, [](const LoadedPlugin* loaded) {
    return loaded->solver().rank();
  });
  return ranked;
}

// The checks advise changing numbers, which is no use to one who gave none.
void AdviseOnShaping(const LawSettings& given, Finding& finding) {
  const Check check = finding.check;
  if (given.solver.typed ||
      (check != Check::kPoles && check != Check::kProposition1 &&
       check != Check::kVdMinimum && check != Check::kMdPositive))
    return;
  const DesignParameters& p = given.numbers;
  if (p.a || p.b || p.schur || p.md || p.kp || p.kv) {
    finding.Fail(finding.cause(), finding.advice +
                                      ", or leave out the solver's numbers "
                                      "and the gains to have them designed");
  } else {
    finding.Fail(
        finding.cause() + ". These numbers were designed automatically",
        std::string(given.weights ? "change" : "set") +
            " controller.weights, or set controller.law: lqr");
  }
}

}  // namespace kinshape
