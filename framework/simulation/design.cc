#include "kinshape/simulation/design.h"

#include <algorithm>

#include <fmt/format.h>

#include "kinshape/host/guards.h"
#include "kinshape/shaping/checks.h"
#include "kinshape/simulation/open_numbers.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Findings about a later target are kept only if they are news.
class FindingSink {
 public:
  FindingSink(Experiment& experiment, std::size_t target_index)
      : findings_(experiment.findings), index_(target_index) {}

  bool Add(Finding finding) {
    const Verdict verdict = finding.verdict;
    if (index_ > 0)
      finding.key = fmt::format("controller.schedule.{}.target", index_ - 1);
    if (index_ == 0 || verdict != Verdict::kPass)
      findings_.push_back(std::move(finding));
    return verdict != Verdict::kFail;
  }

 private:
  std::vector<Finding>& findings_;
  std::size_t index_;
};

Vector& TargetAt(Scenario& scenario, std::size_t index) {
  return index == 0 ? scenario.target : scenario.schedule[index - 1].target;
}

bool SettleTargets(Experiment& experiment) {
  const System& system = *experiment.model.system;
  for (std::size_t i = 0; i <= experiment.scenario.schedule.size(); ++i) {
    Vector& target = TargetAt(experiment.scenario, i);
    FindingSink sink(experiment, i);
    if (!sink.Add(CheckEquilibrium(system, target)) ||
        !sink.Add(CheckTargetInLimits(
            system.info(), Linearization(system, target), experiment.limits))) {
      return false;
    }
  }
  return true;
}

std::shared_ptr<const Law> BuildShapingLaw(const Registry& registry,
                                           Experiment& experiment,
                                           const Linearization& model,
                                           FindingSink& sink) {
  Scenario& scenario = experiment.scenario;
  if (!sink.Add(CheckPositiveMd(scenario.numbers, model.k))) return nullptr;
  Problem problem = PoseProblem(experiment, scenario.numbers, model.target);
  const LoadedPlugin& solver = ChooseSolver(registry, experiment, problem);
  scenario.solver.plugin = solver.info.name;
  for (const ParameterSpec& spec : solver.info.parameters)
    scenario.solver.parameters.emplace(spec.name, spec.default_value);
  problem.parameters = scenario.solver.parameters;
  if (!sink.Add(CheckProposition1(model, scenario.numbers))) return nullptr;
  return std::make_shared<ShapingLaw>(problem, Solve(solver, problem),
                                      *scenario.numbers.kp,
                                      *scenario.numbers.kv);
}

void VerifyLaws(Experiment& experiment) {
  const Stepping& stepping = experiment.scenario.simulation;
  const double period =
      stepping.integrator == Integrator::kAdaptive
          ? 0
          : std::max(stepping.timestep, stepping.control_period);
  for (std::size_t i = 0; i < experiment.laws.size(); ++i) {
    FindingSink sink(experiment, i);
    if (const auto* law =
            dynamic_cast<const ShapingLaw*>(experiment.laws[i].get())) {
      const std::vector<Interval> extent = DomainExtent(*law);
      if (!sink.Add(DescribeDomain(*law, extent))) return;
      for (const Finding& finding : CheckMatching(*law, extent))
        sink.Add(finding);
      sink.Add(CheckHessian(*law));
    }
    sink.Add(CheckPoles(*experiment.laws[i], period));
  }
  const Coordinate& free_joint =
      experiment.info().coordinates[experiment.info().unactuated];
  if (free_joint.damping > 0 && experiment.shaping_law() != nullptr) {
    experiment.findings.push_back(
        {"damping", Verdict::kWarn, Evidence::kComputed, free_joint.damping,
         fmt::format("the free joint '{}' has damping, which no input can "
                     "cancel, so Hd may rise at times; "
                     "the poles include it",
                     free_joint.name)});
  }
}

}  // namespace

bool IsAutomatic(const Scenario& scenario) {
  return scenario.law == LawKind::kLqr ? !scenario.weights
                                       : !scenario.numbers.complete();
}

Problem PoseProblem(const Experiment& experiment, const Numbers& numbers,
                    const Vector& target) {
  const SolverChoice& solver = experiment.scenario.solver;
  return {experiment.model.system,
          target,
          numbers.InverseInertia(experiment.info().unactuated),
          numbers.md.has_value(),
          numbers.schur_formula,
          solver.tabulate,
          solver.parameters};
}

const LoadedPlugin& ChooseSolver(const Registry& registry,
                                 const Experiment& experiment,
                                 const Problem& problem) {
  const std::string& name = experiment.scenario.solver.plugin;
  std::string obstacle;
  if (!name.empty()) {
    const LoadedPlugin& named = registry.Find(name, PluginKind::kSolver);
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
  for (const LoadedPlugin* solver : registry.RankedSolvers()) {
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
  throw refuse(fmt::format(
      "no solver applies ({}). Folders searched: {}", Join(obstacles, "; "),
      Join({registry.folders().begin(), registry.folders().end()})));
}

bool BuildLaws(const Registry& registry, Experiment& experiment) {
  Scenario& scenario = experiment.scenario;
  experiment.laws.clear();
  for (std::size_t i = 0; i <= scenario.schedule.size(); ++i) {
    const Linearization model(*experiment.model.system, TargetAt(scenario, i));
    FindingSink sink(experiment, i);
    auto law = scenario.law == LawKind::kLqr
                   ? MakeLqrLaw(experiment.model.system, model,
                                RequireLqr(model, *scenario.weights))
                   : BuildShapingLaw(registry, experiment, model, sink);
    if (!law) return false;
    experiment.laws.push_back(std::move(law));
  }
  return true;
}

void Design(const Registry& registry, Experiment& experiment) {
  if (!SettleTargets(experiment)) return;
  if (IsAutomatic(experiment.scenario) ? ChooseOpenNumbers(registry, experiment)
                                       : BuildLaws(registry, experiment)) {
    VerifyLaws(experiment);
  }
}

}  // namespace kinshape
