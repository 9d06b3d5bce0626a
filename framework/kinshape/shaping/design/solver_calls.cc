#include <cmath>

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/shaping/design/solver_choice.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

class GuardedEvaluator final : public Evaluator {
 public:
  GuardedEvaluator(const std::string& name, const Answer& answer,
                   std::unique_ptr<Evaluator> evaluator)
      : name_(name), answer_(answer), evaluator_(std::move(evaluator)) {}

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    if (!Guarded(name_, [&] { return evaluator_->Evaluate(q, point); }))
      return false;
    double total = answer_.arrow() ? point.schur : point.md.sum();
    if (answer_.potential != Answer::Potential::kNone)
      total += point.potential + point.potential_gradient[0];
    if (answer_.potential == Answer::Potential::kParts) total += point.z[0];
    if (!std::isfinite(total)) {
      throw PluginFault(fmt::format(
          "{} returned NaN or infinity at q = {}; it must return false outside "
          "its domain",
          name_, ShortList(Span(q), 4)));
    }
    return answer_.arrow() ? point.schur > 0 : point.damping_scale > 0;
  }
  const Terms* terms() const override { return evaluator_->terms(); }

 private:
  const std::string& name_;
  Answer answer_;
  std::unique_ptr<Evaluator> evaluator_;
};

}  // namespace

std::string SolverObstacle(const LoadedPlugin& loaded, const Problem& problem) {
  if (const int free = problem.system->info().free_count(); free != 1) {
    const std::string has =
        "this machine has " + (free == 0 ? "none" : std::to_string(free));
    if (!Guarded(Describe(loaded),
                 [&] { return loaded.solver().takes_any_free_joints(); }))
      return "the method needs exactly one free joint, and " + has;
    const Answer answer = SolverAnswer(loaded, problem);
    if (answer.takes_numbers())
      return "numbers for Md need exactly one free joint, and " + has;
    if (answer.potential == Answer::Potential::kNone)
      return fmt::format(
          "{}, since that is found only for one free joint, and {}",
          problem.typed ? "solver.vd has to be given" : "it has to give Vd",
          has);
  }
  return Guarded(Describe(loaded),
                 [&] { return loaded.solver().Obstacle(problem); });
}

Answer SolverAnswer(const LoadedPlugin& loaded, const Problem& problem) {
  return Guarded(Describe(loaded),
                 [&] { return loaded.solver().answer(problem); });
}

Parameters FirstGuess(const LoadedPlugin& loaded, const Problem& problem) {
  Parameters guess = Guarded(
      Describe(loaded), [&] { return loaded.solver().FirstGuess(problem); });
  for (const ParameterSpec& spec : loaded.info.parameters) {
    if (spec.designed() && !guess.contains(spec.name))
      throw PluginFault(fmt::format(
          "{} has no default for '{}'; give it one, or a value in FirstGuess",
          Describe(loaded), spec.name));
  }
  return guess;
}

std::shared_ptr<const Solution> Solve(const LoadedPlugin& loaded,
                                      const Problem& problem) {
  const std::string name = Describe(loaded);
  auto solution = Guarded(name, [&] { return loaded.solver().Solve(problem); });
  if (!solution)
    throw PluginFault(name + " returned no solution; mend its Solve");
  const auto make = [name, solution, answer = SolverAnswer(loaded, problem)] {
    return std::make_unique<GuardedEvaluator>(
        name, answer, Guarded(name, [&] { return solution->MakeEvaluator(); }));
  };
  return MakeSolution(Guarded(name, [&] { return solution->method(); }), make);
}

}  // namespace kinshape
