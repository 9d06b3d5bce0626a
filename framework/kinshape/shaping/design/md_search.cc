// The search for Md at the target and the gains, for one free joint.
#include <numbers>

#include "kinshape/shaping/checks/checks.h"
#include "kinshape/shaping/design/lqr_cost.h"
#include "kinshape/shaping/design/searches.h"
#include "kinshape/shaping/design/solver_choice.h"

namespace kinshape {
namespace {

bool LeavesMdOpen(const DesignParameters& parameters) {
  return !parameters.a && !parameters.b && !parameters.schur && !parameters.md;
}

DesignParameters ParametersToWrite(DesignParameters parameters,
                                   const Answer& answer) {
  if (!answer.takes_kp()) parameters.kp.reset();
  return parameters;
}

// Generic parameters, with which to ask the solvers whether they apply.
DesignParameters GeneralParameters(const ShapingProblem& problem) {
  const int m = problem.info().input_count();
  return {Vector::Ones(m), Vector::LinSpaced(m, 0.37, 0.61), 1.0,
          problem.numbers.schur_formula};
}

// Md is sought as a full matrix if the same solver takes that and an arrow.
bool SeeksFullMatrix(const ShapingProblem& problem) {
  if (problem.info().joints() == 2) return false;
  const DesignParameters arrow = GeneralParameters(problem);
  DesignParameters full = arrow;
  full.md = arrow.InverseInertia(problem.info().unactuated);
  const LoadedPlugin* solver = SolverFor(problem, full);
  return solver != nullptr && solver == SolverFor(problem, arrow);
}

// The search keeps the given parameters, and b = 0 if the solver needs it.
DesignParameters KeptInDesign(const ShapingProblem& problem,
                              DesignParameters kept) {
  const DesignParameters general = GeneralParameters(problem);
  DesignParameters uncoupled = general;
  uncoupled.b->setZero();
  if (!kept.b && !kept.md && SolverFor(problem, general) == nullptr &&
      SolverFor(problem, uncoupled) != nullptr)
    kept.b = uncoupled.b;
  return kept;
}

// Tuning keeps a Kp that the solver ignores, a formula for schur, and b where
// the solver needs that value.
DesignParameters KeptInTuning(const ShapingProblem& problem,
                              const DesignParameters& parameters) {
  const Answer answer = ExpectedAnswer(problem);
  DesignParameters kept;

  if (!answer.takes_kp()) kept.kp = parameters.kp;
  if (!parameters.schur_formula.empty()) kept.schur = parameters.schur;
  kept.schur_formula = parameters.schur_formula;
  if (parameters.b) {
    DesignParameters moved = parameters;
    moved.b->array() += 0.37 * moved.a->array();
    if (SolverFor(problem, moved) == nullptr) kept.b = parameters.b;
  }
  return kept;
}

// With damping on the free joint, no shaping law may come near the LQR's gain.
// The design for the undamped machine does, once a linear term is added, and is
// then put first.
std::vector<LawSettings> FillIn(const ShapingProblem& problem,
                                const Weights& weights,
                                const DesignParameters& kept, bool full_matrix,
                                bool may_correct) {
  constexpr double kNearEnough = 1.02;  // A ratio of LQR costs.
  const Linearization model = problem.AtTarget();
  const Regulator regulator = RequireLqr(model, weights);
  const auto gain = [&](const DesignParameters& parameters) {
    return LocalShape(model, parameters.InverseInertia(model.k))
        .Gain(model, *parameters.kp, *parameters.kv);
  };
  const DesignParameters parameters =
      CompleteParameters(model, weights, regulator, kept, full_matrix);
  LawSettings plain = problem;
  plain.numbers = ParametersToWrite(parameters, ExpectedAnswer(problem));
  plain.weights = weights;
  if (!may_correct || model.FreeDamping() == 0) return {plain};
  plain.correction.reset();
  const double ratio =
      IsValidDesign(model, parameters)
          ? CostRatio(model, weights, regulator, gain(parameters))
          : kInfinity;
  if (ratio < 1 + 1e-6) return {plain};
  const Linearization undamped = model.Undamped();
  const std::optional<Regulator> ideal = SolveLqr(undamped, weights);
  if (!ideal) return {plain};
  LawSettings corrected = plain;
  corrected.numbers =
      CompleteParameters(undamped, weights, *ideal, kept, full_matrix);
  corrected.correction = regulator.gain - gain(corrected.numbers);
  if (ratio < kNearEnough) return {plain, corrected};
  return ratio < kInfinity ? std::vector{corrected, plain}
                           : std::vector{corrected};
}

// The product over the axes of the share of -pi to pi that is in the domain. It
// is coarse, since points near the edge are slow to evaluate.
double DomainShare(const ShapingProblem& problem, LawSettings settings) {
  settings.solver.tabulate = TablesAreCheap(*problem.system, problem.target);
  const LawDesign design = BuildShapingLaw(problem.With(settings));
  if (!design.law) return 0;
  const auto controller = design.law->MakeController();
  const Eigen::Index n = problem.target.size();
  const auto reach = [&](const Vector& half_turn) {
    Control control;
    const auto inside = [&](double share) {
      return controller->Evaluate(problem.target + share * half_turn,
                                  Vector::Zero(n), control);
    };
    double share = 0;
    while (share < 1 && inside(share + 0.1249)) share += 0.125;
    for (int parts = 16; share < 1 && parts <= 128; parts *= 2) {
      if (inside(share + 0.999 / parts)) share += 1.0 / parts;
    }
    return share;
  };
  double share = 1;
  for (int i = 0; i < n; ++i) {
    const Vector half_turn = std::numbers::pi * Vector::Unit(n, i);
    share *= (reach(half_turn) + reach(-half_turn)) / 2;
  }
  return share;
}

// Sorts the widest first, and drops a solver no wider than a simpler one.
std::vector<LawSettings> ByDomain(
    const ShapingProblem& problem,
    const std::vector<LawSettings>& simplest_first) {
  constexpr double kWorthwhile = 1.02;
  std::vector<LawSettings> widest_first{simplest_first[0]};
  if (simplest_first.size() == 1) return widest_first;
  double widest = DomainShare(problem, simplest_first[0]);
  for (std::size_t i = 1; i < simplest_first.size() && kWorthwhile * widest < 1;
       ++i) {
    const double share = DomainShare(problem, simplest_first[i]);
    if (share <= kWorthwhile * widest) continue;
    widest = share;
    widest_first.insert(widest_first.begin(), simplest_first[i]);
  }
  return widest_first;
}

}  // namespace

bool LeavesAllOpen(const LawSettings& settings) {
  return LeavesMdOpen(settings.numbers) && !settings.numbers.kp &&
         !settings.numbers.kv && !settings.correction;
}

std::vector<LawSettings> ProposeMd(const ShapingProblem& problem,
                                   const Weights& weights) {
  const DesignParameters& given = problem.numbers;
  if (CheckPositiveMd(given, problem.info().unactuated).verdict ==
      Verdict::kFail)
    return {problem};  // Building it says what is wrong.
  std::vector<LawSettings> filled =
      FillIn(problem, weights, KeptInDesign(problem, given),
             SeeksFullMatrix(problem), LeavesAllOpen(problem));
  // Numbers that are given for Md mean the simplest solver's Md.
  if (!LeavesMdOpen(given)) return filled;
  std::vector<LawSettings> proposals;
  for (const LawSettings& settings : filled) {
    for (const LawSettings& solved :
         ByDomain(problem, WithEachSolver(problem.With(settings))))
      proposals.push_back(solved);
  }
  return proposals;
}

std::vector<LawSettings> RedesignMd(const ShapingProblem& problem,
                                    const Weights& weights) {
  const DesignParameters& parameters = problem.numbers;
  LawSettings settings =
      FillIn(problem, weights, KeptInTuning(problem, parameters),
             parameters.md.has_value(), problem.correction.has_value())[0];
  settings.weights.reset();
  return WithEachSolver(problem.With(settings));
}

Neighbourhood AroundMd(const ShapingProblem& center) {
  const Answer answer = ExpectedAnswer(center);
  DesignParameters parameters = center.numbers;
  if (!parameters.kp)
    parameters.kp =
        parameters.kv;  // A stand-in, which is kept and never written.
  const ParameterSpace space(center.AtTarget(),
                             KeptInTuning(center, parameters), parameters);
  return {space.size(), [space, answer, settings = LawSettings(center)](
                            const std::vector<double>& x) {
            LawSettings near = settings;
            near.numbers = ParametersToWrite(space.At(x), answer);
            return near;
          }};
}

}  // namespace kinshape
