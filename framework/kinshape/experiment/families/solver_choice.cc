#include "kinshape/experiment/families/solver_choice.h"

#include <fmt/format.h>

#include "kinshape/host/guards.h"
#include "kinshape/support/text.h"

namespace kinshape {

Problem PoseProblem(const Brief& brief, const Numbers& numbers) {
  const SolverChoice& solver = brief.scenario.solver;
  return {brief.model.system,
          brief.scenario.target,
          numbers.has_inertia()
              ? numbers.InverseInertia(brief.info().unactuated)
              : brief.AtTarget().inertia_inverse,
          numbers.md.has_value(),
          numbers.schur_formula,
          solver.tabulate,
          solver.parameters,
          brief.scenario.constants,
          solver.typed};
}

const LoadedPlugin& ChooseSolver(const Brief& brief, const Problem& problem) {
  const std::string& name = brief.scenario.solver.plugin;
  std::string obstacle;
  if (!name.empty()) {
    const LoadedPlugin& named = brief.registry.Find(name, PluginKind::kSolver);
    obstacle = SolverObstacle(named, problem);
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
  for (const LoadedPlugin* solver : brief.registry.RankedSolvers()) {
    const std::string reason = SolverObstacle(*solver, problem);
    if (reason.empty() && name.empty()) return *solver;
    if (reason.empty())
      throw refuse(fmt::format("use '{}', which does", solver->info.name));
    if (solver->info.name != name)
      obstacles.push_back(solver->info.name + ": " + reason);
  }
  if (!problem.schur_formula.empty() || problem.full_matrix) {
    obstacles.emplace_back("one may if the solver's numbers are left out");
  }
  throw refuse(fmt::format("no solver applies ({}). Folders searched: {}",
                           Join(obstacles, "; "),
                           Join({brief.registry.folders().begin(),
                                 brief.registry.folders().end()})));
}

const LoadedPlugin* SolverFor(const Brief& brief, const Numbers& numbers) {
  try {
    return &ChooseSolver(brief, PoseProblem(brief, numbers));
  } catch (const InputError&) {
    return nullptr;
  }
}

Answer ExpectedAnswer(const Brief& brief) {
  const std::string& name = brief.scenario.solver.plugin;
  if (name.empty()) return {};
  return SolverAnswer(brief.registry.Find(name, PluginKind::kSolver),
                      PoseProblem(brief, brief.scenario.numbers));
}

Scenario WithSolver(Scenario scenario, const LoadedPlugin& solver) {
  scenario.solver.plugin = solver.info.name;
  for (const ParameterSpec& spec : solver.info.parameters)
    scenario.solver.parameters.emplace(spec.name, spec.default_value);
  return scenario;
}

std::vector<Scenario> WithEachSolver(const Brief& brief) {
  if (brief.scenario.solver.named) return {brief.scenario};
  Brief open = brief;
  open.scenario.solver = {.plugin = "",
                          .parameters = {},
                          .tabulate = brief.scenario.solver.tabulate};
  std::vector<Scenario> scenarios;
  for (const LoadedPlugin* solver : brief.registry.RankedSolvers()) {
    // With more joints, finding and checking a wide domain is slow.
    if (!scenarios.empty() &&
        (!solver->solver().widens() || brief.info().joints() > 3))
      continue;
    const Brief candidate = brief.With(WithSolver(open.scenario, *solver));
    if (SolverObstacle(*solver,
                       PoseProblem(candidate, candidate.scenario.numbers))
            .empty())
      scenarios.push_back(candidate.scenario);
  }
  // Building it then says why none applies.
  if (scenarios.empty()) scenarios.push_back(open.scenario);
  return scenarios;
}

}  // namespace kinshape
