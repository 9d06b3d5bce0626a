#include "kinshape/control/corrected_law.h"
#include "kinshape/experiment/families/shaping_family.h"
#include "kinshape/experiment/families/solver_choice.h"
#include "kinshape/host/guards.h"
#include "kinshape/shaping/checks/checks.h"
#include "kinshape/shaping/law/controlled_inertia.h"
#include "kinshape/shaping/linear_algebra.h"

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

void RefuseUnusedParameters(const ControllerSettings& settings,
                            const Answer& answer) {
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

// A solver that makes its own Md has to run before Md can be checked.
std::shared_ptr<const Solution> SolveThenCheck(const DesignProblem& problem,
                                               const LoadedPlugin& solver,
                                               Problem& matching,
                                               ControllerDesign& design) {
  auto solution = Solve(solver, matching);
  const Answer answer = SolverAnswer(solver, matching);
  const DesignParameters parameters{.md =
                                        MdAtTarget(matching, answer, solution)};
  const int free = problem.info().free_count();
  const auto add = [&](Finding finding) {
    finding.key = matching.typed ? "solver." + matching.typed->key() : "solver";
    return design.Add(finding);
  };
  if (!add(CheckPositiveMd(parameters, problem.info().unactuated)) ||
      (free == 1 &&
       !add(CheckProposition1(problem.AtTarget(), parameters, answer)))) {
    if (free > 0)
      design.Add(
          CheckKineticEquation(matching, *AsMd(matching, answer, solution)));
    return nullptr;
  }
  matching.inverse_inertia =
      parameters.InverseInertia(problem.info().unactuated);
  return solution;
}

std::shared_ptr<const Solution> CheckThenSolve(const DesignProblem& problem,
                                               const LoadedPlugin& solver,
                                               const Problem& matching,
                                               ControllerDesign& design) {
  const Answer answer = SolverAnswer(solver, matching);
  if (!design.Add(CheckProposition1(problem.AtTarget(),
                                    problem.scenario.numbers, answer)))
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

ControllerDesign BuildShapingLaw(const DesignProblem& problem) {
  const DesignParameters& parameters = problem.scenario.numbers;
  const Answer expected = ExpectedAnswer(problem);
  RefuseUnusedParameters(problem.scenario, expected);
  ControllerDesign design{problem.scenario};
  if (expected.takes_numbers() &&
      !design.Add(CheckPositiveMd(parameters, problem.info().unactuated)))
    return design;
  Problem matching = PoseProblem(problem, parameters);
  const LoadedPlugin& solver = ChooseSolver(problem, matching);
  design.settings = WithSolver(problem.scenario, solver);
  matching.parameters = design.settings.solver.parameters;
  const auto solution = expected.takes_numbers()
                            ? CheckThenSolve(problem, solver, matching, design)
                            : SolveThenCheck(problem, solver, matching, design);
  if (!solution) return design;
  const std::shared_ptr<const Law> law = std::make_shared<ShapingLaw>(
      matching, solution, parameters.kp.value_or(Matrix()), *parameters.kv,
      SolverAnswer(solver, matching));
  design.laws = {problem.scenario.correction
                     ? AddCorrection(law, *problem.scenario.correction)
                     : law};
  return design;
}

}  // namespace kinshape
