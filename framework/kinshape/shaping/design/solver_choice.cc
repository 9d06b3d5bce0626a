#include "kinshape/shaping/design/solver_choice.h"

#include <fmt/format.h>

#include "kinshape/support/names.h"

namespace kinshape {

namespace {

// Gathers why solvers do not apply, and names those with one reason together.
class Refusals {
 public:
  void Add(const std::string& solver, const std::string& reason) {
    if (reasons_.empty() || reasons_.back().second != reason)
      reasons_.push_back({{}, reason});
    reasons_.back().first.push_back(solver);
  }

  std::string Text(const std::string& more = "") const {
    const auto part = [](const auto& alike) {
      return ListInWords(alike.first) + ": " + alike.second;
    };
    return "no solver applies (" + Join(Mapped(reasons_, part), "; ") + more +
           ")";
  }

 private:
  std::vector<std::pair<std::vector<std::string>, std::string>> reasons_;
};

// Why the solver does not apply at one of the targets; empty if it does at all.
std::string ObstacleAtAnyTarget(const ShapingProblem& problem,
                                const LoadedPlugin& solver) {
  const ShapingProblem named = problem.With(WithSolver(problem, solver));
  Problem matching = PoseProblem(named, named.numbers);
  std::string reason = SolverObstacle(solver, matching);
  for (const Vector& target : problem.later_targets) {
    matching.target = target;
    if (reason.empty()) reason = SolverObstacle(solver, matching);
  }
  return reason;
}

}  // namespace

Problem PoseProblem(const ShapingProblem& problem,
                    const DesignParameters& parameters) {
  const SolverChoice& solver = problem.solver;
  return {problem.system,
          problem.target,
          parameters.has_inertia() && problem.info().free_count() == 1
              ? parameters.InverseInertia(problem.info().unactuated)
              : problem.AtTarget().inertia_inverse,
          parameters.md.has_value(),
          parameters.schur_formula,
          solver.tabulate,
          solver.parameters,
          problem.constants,
          solver.typed,
          solver.draft};
}

const LoadedPlugin& ChooseSolver(const ShapingProblem& problem,
                                 const Problem& matching) {
  const std::string& name = problem.solver.plugin;
  std::string obstacle;
  if (!name.empty()) {
    const LoadedPlugin& named = problem.plugin.Solver(name);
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
  Refusals refusals;
  for (const LoadedPlugin* solver : problem.plugin.RankedSolvers()) {
    const std::string reason = SolverObstacle(*solver, matching);
    if (reason.empty() && name.empty()) return *solver;
    if (reason.empty())
      throw refuse(fmt::format("use '{}', which does", solver->info.name));
    if (solver->info.name != name) refusals.Add(solver->info.name, reason);
  }
  const bool given = problem.info().free_count() == 1 &&
                     (!matching.schur_formula.empty() || matching.full_matrix);
  throw refuse(fmt::format(
      "{}{}. Folders searched: {}",
      refusals.Text(given ? "; one may if the solver's numbers are left out"
                          : ""),
      problem.info().free_count() == 1
          ? ""
          : "; set controller.law: lqr, with no solver or gains",
      problem.plugin.folders()));
}

std::vector<const LoadedPlugin*> SolversThatApply(
    const ShapingProblem& problem) {
  std::vector<const LoadedPlugin*> solvers;
  if (problem.solver.plugin.empty()) {
    for (const LoadedPlugin* solver : problem.plugin.RankedSolvers()) {
      if (ObstacleAtAnyTarget(problem, *solver).empty())
        solvers.push_back(solver);
    }
  }
  if (solvers.empty())
    solvers = {&ChooseSolver(problem, PoseProblem(problem, problem.numbers))};
  return solvers;
}

std::string WhyNoSolver(const ShapingProblem& problem) {
  Refusals refusals;
  for (const LoadedPlugin* solver : problem.plugin.RankedSolvers()) {
    const std::string reason = ObstacleAtAnyTarget(problem, *solver);
    if (reason.empty()) return "";
    refusals.Add(solver->info.name, reason);
  }
  return refusals.Text();
}

const LoadedPlugin* SolverFor(const ShapingProblem& problem,
                              const DesignParameters& parameters) {
  try {
    return &ChooseSolver(problem, PoseProblem(problem, parameters));
  } catch (const InputError&) {
    return nullptr;
  }
}

Answer ExpectedAnswer(const ShapingProblem& problem) {
  const std::string& name = problem.solver.plugin;
  const bool one_free = problem.info().free_count() == 1;
  if (name.empty()) return one_free ? Answer() : Answer{Answer::Inertia::kOwn};
  const Problem matching = PoseProblem(problem, problem.numbers);
  return SolverAnswer(
      one_free ? problem.plugin.Solver(name) : ChooseSolver(problem, matching),
      matching);
}

LawSettings WithSolver(LawSettings settings, const LoadedPlugin& solver) {
  settings.solver.plugin = solver.info.name;
  for (const ParameterSpec& spec : solver.info.parameters) {
    if (!spec.designed())
      settings.solver.parameters.emplace(spec.name, spec.default_value);
  }
  return settings;
}

std::vector<LawSettings> WithEachSolver(const ShapingProblem& problem) {
  if (problem.solver.named) return {problem};
  ShapingProblem open = problem;
  open.solver = {
      .plugin = "", .parameters = {}, .tabulate = problem.solver.tabulate};
  std::vector<LawSettings> candidates;
  for (const LoadedPlugin* solver : problem.plugin.RankedSolvers()) {
    // With more joints, finding and checking a wide domain is slow.
    if (!candidates.empty() &&
        (!solver->solver().widens() || problem.info().joints() > 3))
      continue;
    const ShapingProblem candidate = problem.With(WithSolver(open, *solver));
    if (SolverObstacle(*solver, PoseProblem(candidate, candidate.numbers))
            .empty())
      candidates.push_back(candidate);
  }
  // Building it then says why none applies.
  if (candidates.empty()) candidates.push_back(open);
  return candidates;
}

}  // namespace kinshape
