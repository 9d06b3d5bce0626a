#include "kinshape/experiment/families/solver_choice.h"

#include <fmt/format.h>

#include "kinshape/host/guards.h"
#include "kinshape/support/text.h"

namespace kinshape {

Problem PoseProblem(const DesignProblem& problem,
                    const DesignParameters& parameters) {
  const SolverChoice& solver = problem.scenario.solver;
  return {problem.model.system,
          problem.scenario.target,
          parameters.has_inertia()
              ? parameters.InverseInertia(problem.info().unactuated)
              : problem.AtTarget().inertia_inverse,
          parameters.md.has_value(),
          parameters.schur_formula,
          solver.tabulate,
          solver.parameters,
          problem.scenario.constants,
          solver.typed};
}

const LoadedPlugin& ChooseSolver(const DesignProblem& problem,
                                 const Problem& matching) {
  const std::string& name = problem.scenario.solver.plugin;
  std::string obstacle;
  if (!name.empty()) {
    const LoadedPlugin& named =
        problem.registry.Find(name, PluginKind::kSolver);
    obstacle = SolverObstacle(named, matching);
    if (obstacle.empty()) return named;
  }
  const auto refuse = [&](const std::string& advice) {
    return InputError(
        "solver.plugin",
        name.empty() ? advice
                     : fmt::format("the solver '{}' does not apply: {}; {}",
                                   name, obstacle, advice));
  };
  std::vector<std::string> obstacles;
  for (const LoadedPlugin* solver : problem.registry.RankedSolvers()) {
    const std::string reason = SolverObstacle(*solver, matching);
    if (reason.empty() && name.empty()) return *solver;
    if (reason.empty())
      throw refuse(fmt::format("use '{}', which does", solver->info.name));
    if (solver->info.name != name)
      obstacles.push_back(solver->info.name + ": " + reason);
  }
  if (!matching.schur_formula.empty() || matching.full_matrix) {
    obstacles.emplace_back("one may if the solver's numbers are left out");
  }
  throw refuse(fmt::format("no solver applies ({}). Folders searched: {}",
                           Join(obstacles, "; "),
                           Join({problem.registry.folders().begin(),
                                 problem.registry.folders().end()})));
}

const LoadedPlugin* SolverFor(const DesignProblem& problem,
                              const DesignParameters& parameters) {
  try {
    return &ChooseSolver(problem, PoseProblem(problem, parameters));
  } catch (const InputError&) {
    return nullptr;
  }
}

Answer ExpectedAnswer(const DesignProblem& problem) {
  const std::string& name = problem.scenario.solver.plugin;
  if (name.empty()) return {};
  return SolverAnswer(problem.registry.Find(name, PluginKind::kSolver),
                      PoseProblem(problem, problem.scenario.numbers));
}

ControllerSettings WithSolver(ControllerSettings settings,
                              const LoadedPlugin& solver) {
  settings.solver.plugin = solver.info.name;
  for (const ParameterSpec& spec : solver.info.parameters)
    settings.solver.parameters.emplace(spec.name, spec.default_value);
  return settings;
}

std::vector<ControllerSettings> WithEachSolver(const DesignProblem& problem) {
  if (problem.scenario.solver.named) return {problem.scenario};
  DesignProblem open = problem;
  open.scenario.solver = {.plugin = "",
                          .parameters = {},
                          .tabulate = problem.scenario.solver.tabulate};
  std::vector<ControllerSettings> candidates;
  for (const LoadedPlugin* solver : problem.registry.RankedSolvers()) {
    // With more joints, finding and checking a wide domain is slow.
    if (!candidates.empty() &&
        (!solver->solver().widens() || problem.info().joints() > 3))
      continue;
    const DesignProblem candidate =
        problem.With(WithSolver(open.scenario, *solver));
    if (SolverObstacle(*solver,
                       PoseProblem(candidate, candidate.scenario.numbers))
            .empty())
      candidates.push_back(candidate.scenario);
  }
  // Building it then says why none applies.
  if (candidates.empty()) candidates.push_back(open.scenario);
  return candidates;
}

}  // namespace kinshape
