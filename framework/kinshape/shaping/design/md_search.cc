// The search for Md at the target and the gains, for one free joint.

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
// The design for the undamped machine does, once a linear term is added.
LawSettings FillIn(const ShapingProblem& problem, const Weights& weights) {
  const DesignParameters kept = KeptInDesign(problem, problem.numbers);
  const bool full_matrix = SeeksFullMatrix(problem);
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
  if (!LeavesAllOpen(problem) || model.FreeDamping() == 0) return plain;
  const double ratio =
      IsValidDesign(model, parameters)
          ? CostRatio(model, weights, regulator, gain(parameters))
          : kInfinity;
  if (ratio < kNearEnough) return plain;
  const Linearization undamped = model.Undamped();
  const std::optional<Regulator> ideal = SolveLqr(undamped, weights);
  if (!ideal) return plain;
  LawSettings corrected = plain;
  corrected.numbers =
      CompleteParameters(undamped, weights, *ideal, kept, full_matrix);
  corrected.correction = regulator.gain - gain(corrected.numbers);
  return corrected;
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
  const LawSettings filled = FillIn(problem, weights);
  // Numbers that are given for Md mean the simplest solver's Md.
  if (!LeavesMdOpen(given)) return {filled};
  return WithEachSolver(problem.With(filled));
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
