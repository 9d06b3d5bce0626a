#include "kinshape/host/guards.h"

#include <cmath>
#include <set>
#include <utility>

#include <fmt/format.h>

#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/support/cancellation.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// An error that names its plugin already. It passes through outer guards
// unchanged, so a solver is not blamed for a system's fault.
class PluginFault : public InputError {
 public:
  using InputError::InputError;
};

class GuardedSystem final : public System {
 public:
  GuardedSystem(std::string name, std::shared_ptr<const System> system)
      : name_(std::move(name)), system_(std::move(system)) {}

  const SystemInfo& info() const override { return system_->info(); }
  void Evaluate(const Vector& q, Terms& terms) const override {
    Guarded(name_, [&] { system_->Evaluate(q, terms); });
  }
  void Outputs(const Vector& q, const Vector& v, const Vector& u,
               double* values) const override {
    Guarded(name_, [&] { system_->Outputs(q, v, u, values); });
  }
  bool Coast(const Vector& q, const Vector& p, int k,
             Coasting& coasting) const override {
    return Guarded(name_, [&] { return system_->Coast(q, p, k, coasting); });
  }
  SceneSource scene() const override {
    return Guarded(name_, [&] { return system_->scene(); });
  }

 private:
  std::string name_;
  std::shared_ptr<const System> system_;
};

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

class GuardedSolution final : public Solution {
 public:
  GuardedSolution(std::string name, const Answer& answer,
                  std::shared_ptr<const Solution> solution)
      : name_(std::move(name)),
        answer_(answer),
        solution_(std::move(solution)) {}

  std::unique_ptr<Evaluator> MakeEvaluator() const override {
    return std::make_unique<GuardedEvaluator>(
        name_, answer_,
        Guarded(name_, [&] { return solution_->MakeEvaluator(); }));
  }
  std::string method() const override {
    return Guarded(name_, [&] { return solution_->method(); });
  }

 private:
  std::string name_;
  Answer answer_;
  std::shared_ptr<const Solution> solution_;
};

template <class Named>
bool HasDistinctNames(const std::vector<Named>& items) {
  std::set<std::string> names;
  for (const Named& item : items) names.insert(item.name);
  return names.size() == items.size() && !names.contains("");
}

std::string DescriptionFault(const SystemInfo& info) {
  if (info.joints() < 1 || info.joints() > kMaxJoints) {
    return fmt::format("it has {} joints, and from 1 to {} are supported",
                       info.joints(), kMaxJoints);
  }
  if (info.inputs.empty() ||
      std::ssize(info.DrivenJoints()) != info.input_count()) {
    return fmt::format(
        "it has {} joints, {} of them free, and {} inputs; it needs one input "
        "for each joint that is not free, and at least one",
        info.joints(), info.FreeJoints().size(), info.inputs.size());
  }
  if (!HasDistinctNames(info.coordinates) || !HasDistinctNames(info.inputs) ||
      !HasDistinctNames(info.outputs)) {
    return "its joints, inputs and outputs each need a name of their own";
  }
  return "";
}

}  // namespace

void RethrowNamed(std::string_view culprit) {
  try {
    throw;
  } catch (const Cancelled&) {
    throw;
  } catch (const PluginFault&) {
    throw;
  } catch (const InputError& error) {
    throw PluginFault(error.key(),
                      fmt::format("{}: {}", culprit, error.what()));
  } catch (const std::exception& error) {
    throw PluginFault(
        fmt::format("{} threw an exception: {}", culprit, error.what()));
  } catch (...) {
    throw PluginFault(
        fmt::format("{} threw an exception of an unknown type", culprit));
  }
}

std::string Describe(const LoadedPlugin& loaded) {
  return fmt::format("{} plugin '{}'", Name(loaded.kind()), loaded.info.name);
}

std::shared_ptr<const System> CreateSystem(const LoadedPlugin& loaded,
                                           const SystemRequest& request) {
  const std::string name = Describe(loaded);
  auto created = Guarded(name, [&] { return loaded.system().Create(request); });
  if (!created)
    throw PluginFault(name + " returned no system; mend its Create");
  auto system = std::make_shared<GuardedSystem>(name, std::move(created));
  const std::string fault = DescriptionFault(system->info());
  if (fault.empty()) return system;
  throw PluginFault(fmt::format("{}: {}; mend its description", name, fault));
}

std::string ModelFault(const System& system, const Vector& q) {
  Terms terms(system.info());
  system.Evaluate(q, terms);
  const auto fault = [&](const char* what) {
    return fmt::format("{} at q = {}; mend the model or its parameters", what,
                       ShortList(Span(q), 4));
  };
  for (int i = 0; i < system.info().joints(); ++i) {
    if (!terms.inertia.allFinite() || !terms.inertia_gradient[i].allFinite())
      return fault("M or its derivative is NaN or infinite");
  }
  if (!std::isfinite(terms.potential) || !terms.potential_gradient.allFinite())
    return fault("V or its derivative is NaN or infinite");
  if (!terms.input_matrix.allFinite()) return fault("G is NaN or infinite");
  if (!IsSymmetric(terms.inertia)) return fault("M is not symmetric");
  if (!Cholesky(terms.inertia)) return fault("M is not positive definite");
  if (!(Volume(terms.input_matrix) >
        1e-10 * terms.input_matrix.colwise().norm().prod()))
    return fault("the columns of G are not independent");
  return "";
}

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
  return std::make_shared<GuardedSolution>(name, SolverAnswer(loaded, problem),
                                           std::move(solution));
}

}  // namespace kinshape
