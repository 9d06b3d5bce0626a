#include "kinshape/math/linear_algebra.h"
#include "kinshape/shaping/checks/checks.h"
#include "kinshape/shaping/design/searches.h"
#include "kinshape/shaping/design/solver_choice.h"
#include "kinshape/shaping/law/completion.h"
#include "kinshape/shaping/law/shaping_law.h"

namespace kinshape {

Matrix MdAtTarget(const Problem& matching, const Answer& answer,
                  const std::shared_ptr<const Solution>& solution) {
  ShapedPoint point(matching.system->info());
  if (!AsMd(matching, answer, solution)
           ->MakeEvaluator()
           ->Evaluate(matching.target, point))
    point.md.setConstant(kNaN);
  return 0.5 * (point.md + point.md.transpose());
}

void RefuseUnusedParameters(const LawSettings& settings, const Answer& answer) {
  const DesignParameters& parameters = settings.numbers;
  if (!answer.takes_kp() && parameters.kp)
    throw InputError(
        "controller.kp",
        "Vd is given whole, so Kp would have no effect; remove controller.kp");
  if (!answer.takes_numbers() &&
      (parameters.a || parameters.b || parameters.schur || parameters.md))
    throw InputError(
        "solver", std::string(settings.solver.plugin.empty()
                                  ? "numbers for Md need exactly one free joint"
                                  : "this solver makes its own Md") +
                      "; remove a, b, schur and md");
}

namespace {

// Adds the finding, and returns false if it fails.
bool Passes(std::vector<Finding>& findings, const Finding& finding) {
  return findings.emplace_back(finding).verdict != Verdict::kFail;
}

// A solver that makes its own Md has to run before Md can be checked.
std::shared_ptr<const Solution> SolveThenCheck(const ShapingProblem& problem,
                                               const LoadedPlugin& solver,
                                               Problem& matching,
                                               std::vector<Finding>& findings) {
  auto solution = Solve(solver, matching);
  const Answer answer = SolverAnswer(solver, matching);
  const DesignParameters parameters{.md =
                                        MdAtTarget(matching, answer, solution)};
  const int free = problem.info().free_count();
  const auto add = [&](Finding finding) {
    finding.key = matching.typed ? "solver." + matching.typed->key() : "solver";
    return Passes(findings, finding);
  };
  if (!add(CheckPositiveMd(parameters, problem.info().unactuated)) ||
      (free == 1 &&
       !add(CheckProposition1(problem.AtTarget(), parameters, answer)))) {
    if (free > 0)
      Passes(findings,
             CheckKineticEquation(matching, *AsMd(matching, answer, solution)));
    return nullptr;
  }
  matching.inverse_inertia =
      parameters.InverseInertia(problem.info().unactuated);
  return solution;
}

std::shared_ptr<const Solution> CheckThenSolve(const ShapingProblem& problem,
                                               const LoadedPlugin& solver,
                                               const Problem& matching,
                                               std::vector<Finding>& findings) {
  const Answer answer = SolverAnswer(solver, matching);
  if (!Passes(findings,
              CheckProposition1(problem.AtTarget(), problem.numbers, answer)))
    return nullptr;
  auto solution = Solve(solver, matching);
  const Matrix md = InvertPositive(matching.inverse_inertia);
  if (!answer.arrow() &&
      (MdAtTarget(matching, answer, solution) - md).norm() > 1e-6 * md.norm()) {
    throw InputError(Describe(solver) +
                     " gives another Md at the target than the problem's; mend "
                     "it, or let it answer Inertia::kOwn");
  }
  return solution;
}

}  // namespace

LawDesign BuildShapingLaw(const ShapingProblem& problem) {
  const DesignParameters& parameters = problem.numbers;
  const Answer expected = ExpectedAnswer(problem);
  RefuseUnusedParameters(problem, expected);
  LawDesign design;
  std::vector<Finding>& findings = design.findings;
  if (expected.takes_numbers() &&
      !Passes(findings, CheckPositiveMd(parameters, problem.info().unactuated)))
    return design;
  Problem matching = PoseProblem(problem, parameters);
  const LoadedPlugin& solver = ChooseSolver(problem, matching);
  design.settings = WithSolver(problem, solver);
  matching.parameters = design.settings->solver.parameters;
  const auto solution =
      expected.takes_numbers()
          ? CheckThenSolve(problem, solver, matching, findings)
          : SolveThenCheck(problem, solver, matching, findings);
  if (!solution) return design;
  const std::shared_ptr<const Law> law = std::make_shared<ShapingLaw>(
      matching, solution, parameters.kp.value_or(Matrix()), *parameters.kv,
      SolverAnswer(solver, matching));
  design.law =
      problem.correction ? AddCorrection(law, *problem.correction) : law;
  return design;
}

}  // namespace kinshape
