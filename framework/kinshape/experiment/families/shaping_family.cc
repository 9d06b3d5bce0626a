#include "kinshape/experiment/families/shaping_family.h"

#include <algorithm>
#include <cmath>

#include "kinshape/experiment/families/family.h"
#include "kinshape/experiment/families/solver_choice.h"
#include "kinshape/shaping/checks/checks.h"

namespace kinshape {
namespace {

// Scales a row and its column, so that the matrix stays positive.
void SetDiagonal(Matrix& gain, int i, double value) {
  const double factor = std::sqrt(value / gain(i, i));
  gain.row(i) *= factor;
  gain.col(i) *= factor;
}

// These units hold where Md has the units of an inertia.
std::string KpUnit(const Coordinate& joint) {
  return joint.unit.empty() ? "" : "J/" + joint.unit + "²";
}

std::string KvUnit(const Input& input) {
  if (input.unit == "N") return "N s/m";
  return input.unit == "N m" ? "N m s/rad" : "";
}

bool LacksParameters(const DesignProblem& problem) {
  const SolverChoice& choice = problem.scenario.solver;
  const LoadedPlugin& solver = choice.plugin.empty()
                                   ? *SolversThatApply(problem)[0]
                                   : problem.registry.Find(choice.plugin);
  return std::ranges::any_of(
      solver.info.parameters, [&](const ParameterSpec& spec) {
        return spec.designed() && !choice.parameters.contains(spec.name);
      });
}

class ShapingFamily final : public LawFamily {
 public:
  std::string name() const override { return "shaping"; }
  std::string Label(const ControllerSettings& settings) const override {
    return "the " + settings.solver.plugin + " solver" +
           (settings.correction ? " and a linear correction" : "");
  }
  Output energy() const override { return {"Hd", "scale set by Md"}; }

  bool IsOpen(const DesignProblem& problem) const override {
    const DesignParameters& parameters = problem.scenario.numbers;
    const Answer answer = ExpectedAnswer(problem);
    return !parameters.kv || (answer.takes_kp() && !parameters.kp) ||
           (answer.takes_numbers() ? !parameters.has_inertia()
                                   : LacksParameters(problem));
  }

  std::string Obstacle(const DesignProblem& problem) const override {
    return problem.info().free_count() == 1 ? "" : WhyNoSolver(problem);
  }

  std::vector<ControllerSettings> Propose(
      const DesignProblem& problem, const Weights& weights) const override {
    const Answer answer = ExpectedAnswer(problem);
    RefuseUnusedParameters(problem.scenario, answer);
    return (answer.takes_numbers() ? ProposeMd : ProposeGains)(problem,
                                                               weights);
  }

  std::vector<ControllerSettings> Redesign(
      const DesignProblem& problem, const Weights& weights) const override {
    if (!SolveLqr(problem.AtTarget(), weights)) return {};
    return (ExpectedAnswer(problem).takes_numbers()
                ? RedesignMd
                : RedesignGains)(problem, weights);
  }

  // The solver's parameters that have a tuning step come last.
  Neighbourhood Around(const DesignProblem& center) const override {
    const Neighbourhood numbers =
        (ExpectedAnswer(center).takes_numbers() ? AroundMd
                                                : AroundGains)(center);
    std::vector<ParameterSpec> varied =
        center.registry.Find(center.scenario.solver.plugin).info.parameters;
    std::erase_if(varied, [](const ParameterSpec& spec) {
      return spec.tuning_step == 0;
    });
    return {numbers.size + static_cast<int>(varied.size()),
            [numbers, varied](const std::vector<double>& x) {
              ControllerSettings near = numbers.at(x);
              near.weights.reset();
              for (std::size_t i = 0; i < varied.size(); ++i) {
                double& value = near.solver.parameters.at(varied[i].name);
                value += varied[i].tuning_step * x[numbers.size + i];
                if (varied[i].range != Range::kAny) value = std::abs(value);
              }
              return near;
            }};
  }

  // One free joint always has a shaping law, which gives way only if damping
  // makes Hd prove nothing. Other machines may have none, or only a slow one.
  std::optional<ControllerSettings> LastResort(
      const DesignProblem& problem) const override {
    if (problem.scenario.law_named || problem.scenario.solver.named ||
        !LeavesAllOpen(problem.scenario) ||
        (problem.info().free_count() == 1 &&
         problem.AtTarget().FreeDamping() == 0))
      return std::nullopt;
    ControllerSettings linear = problem.scenario;
    linear.law = "lqr";
    linear.fallback_from = name();
    return linear;
  }

  ControllerDesign Build(const DesignProblem& problem) const override {
    return BuildShapingLaw(problem);
  }

  std::vector<Finding> Verify(const DesignProblem& problem, const Law& law,
                              double period) const override {
    const std::vector<Interval> extent = DomainExtent(law);
    std::vector<Finding> findings{DescribeDomain(law, extent)};
    if (FirstFailure(findings) != nullptr) return findings;
    const double rounding = problem.scenario.solver.rounding.value_or(0);
    for (const Finding& finding :
         CheckMatching(*law.shaping(), extent, rounding))
      findings.push_back(finding);
    findings.push_back(CheckHessian(*law.shaping(), rounding));
    findings.push_back(CheckPoles(law, period));
    return findings;
  }

  bool IsPlausible(const DesignProblem& problem) const override {
    return !problem.scenario.numbers.complete() ||
           IsValidDesign(problem.AtTarget(), problem.scenario.numbers);
  }

  // The checks advise changing numbers, which is no use to one who gave none.
  void Advise(const ControllerSettings& given,
              Finding& finding) const override {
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

  std::vector<AdjustableGain> Gains(const ControllerSettings& settings,
                                    const SystemInfo& info) const override {
    std::vector<AdjustableGain> gains;
    const std::vector<int> driven = info.DrivenJoints();
    for (int i = 0; i < info.input_count(); ++i) {
      const Coordinate& joint = info.coordinates[driven[i]];
      if (settings.numbers.kp && !joint.speed_only) {
        gains.push_back({"Kp " + joint.name, (*settings.numbers.kp)(i, i),
                         [i](ControllerSettings& next, double value) {
                           SetDiagonal(*next.numbers.kp, i, value);
                         },
                         KpUnit(joint)});
      }
      gains.push_back({"Kv " + info.inputs[i].name,
                       (*settings.numbers.kv)(i, i),
                       [i](ControllerSettings& next, double value) {
                         SetDiagonal(*next.numbers.kv, i, value);
                       },
                       KvUnit(info.inputs[i])});
    }
    return gains;
  }
};

}  // namespace

const LawFamily& ShapingLaws() {
  static const ShapingFamily kFamily;
  return kFamily;
}

}  // namespace kinshape
