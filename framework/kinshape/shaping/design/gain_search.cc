// The search for the gains and the parameters of a solver that makes its own
// Md. It measures the solver's answer at the target, so it serves any number of
// free joints.
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/shaping/design/design_parameters.h"
#include "kinshape/shaping/design/lqr_cost.h"
#include "kinshape/shaping/design/searches.h"
#include "kinshape/shaping/design/solver_choice.h"
#include "kinshape/shaping/law/completion.h"
#include "kinshape/support/cancellation.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

struct GainNumbers {
  Parameters parameters;
  Matrix kp;  // It is zero if the solver gives Vd whole.
  Matrix kv;
};

// Which of those numbers may change, and coordinates for them.
class GainSpace {
 public:
  // The numbers that `kept` has stay as they are.
  GainSpace(const ShapingProblem& problem, const LawSettings& kept)
      : model_(problem.AtTarget()),
        varies_kp_(!kept.numbers.kp && ExpectedAnswer(problem).takes_kp()),
        varies_kv_(!kept.numbers.kv) {
    for (const ParameterSpec& spec :
         problem.plugin.Solver(problem.solver.plugin).info.parameters) {
      if (spec.designed() && !kept.solver.parameters.contains(spec.name))
        names_.push_back(spec.name);
    }
  }

  const std::vector<std::string>& names() const { return names_; }
  bool varies_kp() const { return varies_kp_; }
  bool varies_kv() const { return varies_kv_; }

  int size() const {
    const int inputs = static_cast<int>(model_.b.cols());
    const int each = inputs <= kMostCoupled ? TriangleSize(inputs) : 1;
    return static_cast<int>(names_.size()) + (varies_kp_ ? each : 0) +
           (varies_kv_ ? each : 0);
  }

  GainNumbers At(GainNumbers center, const std::vector<double>& x) const {
    const double* next = x.data();
    for (const std::string& name : names_)
      center.parameters.at(name) *= std::exp(0.5 * *next++);
    if (varies_kp_)
      center.kp =
          model_.DecoupledKp(Near(model_.DecoupledKp(center.kp, 1), next));
    if (varies_kv_) center.kv = Near(center.kv, next);
    return center;
  }

  LawSettings Write(const GainNumbers& numbers, LawSettings settings) const {
    for (const std::string& name : names_)
      settings.solver.parameters[name] =
          RoundDesigned(numbers.parameters.at(name));
    if (varies_kp_) settings.numbers.kp = RoundDesigned(numbers.kp);
    if (varies_kv_) settings.numbers.kv = RoundDesigned(numbers.kv);
    return settings;
  }

 private:
  // With more inputs, a search over whole matrices would take many seconds. So
  // each gain is only scaled.
  static constexpr int kMostCoupled = 4;

  static Matrix Near(const Matrix& center, const double*& x) {
    return center.rows() <= kMostCoupled ? PositiveNear(center, x)
                                         : Matrix(std::exp(*x++) * center);
  }

  Linearization model_;
  std::vector<std::string> names_;
  bool varies_kp_;
  bool varies_kv_;
};

GainNumbers NumbersOf(const ShapingProblem& problem) {
  const Matrix zero =
      Matrix::Zero(problem.info().input_count(), problem.info().input_count());
  return {problem.solver.parameters, problem.numbers.kp.value_or(zero),
          problem.numbers.kv.value_or(zero)};
}

// These solvers cannot always reach the LQR's gain. Starts of equal LQR cost
// would then favour its fastest modes, at the price of a slow swing. So the
// starts are of one natural unit in each position and speed.
Eigen::MatrixXd NaturalStarts(const SystemInfo& info,
                              const Linearization& model) {
  const NaturalScale scale(info, model);
  Eigen::VectorXd units(2 * model.joints());
  units << scale.position, scale.frequency * scale.position;
  return model.Decoupled(Eigen::MatrixXd(units.cwiseAbs2().asDiagonal()));
}

class GainSearch {
 public:
  // `problem` names its solver. Both arguments must outlive the search.
  GainSearch(const ShapingProblem& problem, const Weights& weights)
      : problem_(problem),
        weights_(weights),
        model_(problem.AtTarget()),
        regulator_(RequireLqr(model_, weights)),
        cost_(model_, weights, regulator_,
              NaturalStarts(problem.info(), model_)),
        solver_(problem.plugin.Solver(problem.solver.plugin)),
        matching_(PoseProblem(problem, {})),
        answer_(SolverAnswer(solver_, matching_)),
        space_(problem, problem) {
    matching_.tabulate = false;
  }

  // If no design is valid, it returns one that the checks can explain.
  LawSettings Run() {
    std::vector<std::pair<double, GainNumbers>> ranking;
    for (const Parameters& parameters : ParameterGuesses()) {
      for (const double pace : {1.0, 0.3, 3.0}) {
        GainNumbers guess = Guess(parameters, pace * cost_.frequency());
        ranking.emplace_back(cost_.Of(GainOf(guess)), std::move(guess));
      }
      if (const auto fitted = FitToLqr(parameters))
        ranking.emplace_back(cost_.Of(GainOf(*fitted)), *fitted);
    }
    std::ranges::stable_sort(ranking, {},
                             [](const auto& entry) { return entry.first; });
    auto best = ranking[0];
    const int descents = model_.joints() <= 5 ? 3 : 1;
    for (int i = 0; i < descents && ranking[i].first < LqrCost::kInvalid; ++i) {
      const GainNumbers found = Descend(Descend(ranking[i].second));
      if (const double cost = cost_.Of(GainOf(found)); cost < best.first)
        best = {cost, found};
    }
    LawSettings settings = space_.Write(best.second, problem_);
    settings.weights = weights_;
    return settings;
  }

 private:
  std::vector<Parameters> ParameterGuesses() const {
    Parameters first = matching_.parameters;
    first.merge(FirstGuess(solver_, matching_));
    std::vector<Parameters> guesses(space_.names().empty() ? 1 : 24, first);
    Random random(2);
    for (std::size_t i = 1; i < guesses.size(); ++i) {
      for (const std::string& name : space_.names())
        guesses[i][name] *= std::exp(1.5 * random.Normal());
    }
    return guesses;
  }

  // Returns nullopt unless the solver takes these parameters and gives Md > 0.
  const std::optional<LocalShape>& ShapeFor(const Parameters& parameters) {
    if (shapes_.size() > 64) shapes_.clear();
    const auto [entry, is_new] = shapes_.try_emplace(parameters);
    if (!is_new) return entry->second;
    ThrowIfCancelled();
    matching_.parameters = parameters;
    try {
      const auto solution = Solve(solver_, matching_);
      Problem solved = matching_;
      solved.inverse_inertia =
          InvertPositive(MdAtTarget(matching_, answer_, solution));
      if (solved.inverse_inertia.allFinite())
        entry->second.emplace(solved, *Complete(solved, answer_, solution));
    } catch (const InputError&) {
      entry->second
          .reset();  // Building the proposal reports the error, if it stays.
    }
    return entry->second;
  }

  bool HasMinimum(const LocalShape& shape, const Matrix& kp) const {
    return Cholesky(model_.Pinned(shape.Hessian(kp))).has_value();
  }

  LqrCost::Gain GainOf(const GainNumbers& numbers) {
    const std::optional<LocalShape>& shape = ShapeFor(numbers.parameters);
    if (!shape || !HasMinimum(*shape, numbers.kp)) return std::nullopt;
    return shape->Gain(model_, numbers.kp, numbers.kv);
  }

  // The gains make z a critically damped oscillator of about this frequency.
  GainNumbers Guess(const Parameters& parameters, double frequency) {
    GainNumbers guess = NumbersOf(problem_);
    guess.parameters = parameters;
    const std::optional<LocalShape>& shape = ShapeFor(parameters);
    // The inertia that `rows` meet, where the whole has this inverse.
    const auto inertia = [&](const Matrix& rows,
                             const Matrix& inverse) -> Matrix {
      Matrix found = InvertPositive(Times(rows, inverse, rows.transpose()));
      if (!found.allFinite()) found.setIdentity();
      return found;
    };
    const Matrix w = shape ? shape->w : model_.inertia_inverse;
    if (space_.varies_kv())
      guess.kv = 2 * frequency * inertia(model_.input_matrix.transpose(), w);
    if (!space_.varies_kp()) return guess;
    const Matrix z = shape ? shape->z_jacobian
                           : Selection(model_.driven_joints, model_.joints());
    guess.kp = model_.DecoupledKp(
        frequency * frequency *
        inertia(Times(z, model_.inertia_inverse), InvertPositive(w)));
    if (shape) {
      // Where V would topple the driven joints, the spring first cancels that.
      const Matrix from_z = PseudoInverse(z);
      const Matrix toppling = model_.DecoupledKp(
          -Times(from_z.transpose(), shape->potential_hessian, from_z));
      if (toppling.trace() > 0 &&
          Cholesky(model_.DecoupledKp(guess.kp + toppling, 1)))
        guess.kp += toppling;
    }
    for (int i = 0; shape && i < 40 && !HasMinimum(*shape, guess.kp); ++i)
      guess.kp *= 2;
    return guess;
  }

  // The symmetric gains that come nearest to the LQR's, if they are positive.
  std::optional<GainNumbers> FitToLqr(const Parameters& parameters) {
    const std::optional<LocalShape>& shape = ShapeFor(parameters);
    if (!shape) return std::nullopt;
    GainNumbers fit = NumbersOf(problem_);
    fit.parameters = parameters;
    const Matrix& g = model_.input_matrix;
    const int n = model_.joints();
    if (space_.varies_kp()) {
      const Matrix from_z = PseudoInverse(shape->z_jacobian);
      const Matrix hessian =
          Times(model_.inertia, shape->w,
                model_.stiffness + Times(g, regulator_.gain.leftCols(n)));
      const Matrix kp =
          Times(from_z.transpose(), hessian - shape->potential_hessian, from_z);
      fit.kp = model_.DecoupledKp(0.5 * (kp + kp.transpose()));
      if (!Cholesky(model_.DecoupledKp(fit.kp, 1))) return std::nullopt;
    }
    if (space_.varies_kv()) {
      const Matrix kv =
          Times(regulator_.gain.rightCols(n) +
                    PseudoInverse(g) * model_.damping.asDiagonal(),
                PseudoInverse(Times(g.transpose(), shape->w, model_.inertia)));
      fit.kv = 0.5 * (kv + kv.transpose());
    }
    return Cholesky(fit.kv) ? std::optional(fit) : std::nullopt;
  }

  GainNumbers Descend(const GainNumbers& start) {
    return space_.At(
        start, cost_.Descend(space_.size(), [&](const std::vector<double>& x) {
          return GainOf(space_.At(start, x));
        }));
  }

  const ShapingProblem& problem_;
  const Weights& weights_;
  Linearization model_;
  Regulator regulator_;
  LqrCost cost_;
  const LoadedPlugin& solver_;
  Problem matching_;
  Answer answer_;
  GainSpace space_;
  std::map<Parameters, std::optional<LocalShape>> shapes_;
};

}  // namespace

std::vector<LawSettings> ProposeGains(const ShapingProblem& problem,
                                      const Weights& weights) {
  std::vector<LawSettings> proposals;

  for (const LoadedPlugin* solver : SolversThatApply(problem)) {
    const ShapingProblem named = problem.With(WithSolver(problem, *solver));
    proposals.push_back(GainSearch(named, weights).Run());
    // Gains that are given mean those of the simplest solver.
    if (!LeavesAllOpen(problem)) break;
    // With no free joint, a plain spring and damper already reach every mode.
    if (problem.info().free_count() == 0) break;
  }
  return proposals;
}

Neighbourhood AroundGains(const ShapingProblem& center) {
  const GainSpace space(center, {});
  return {space.size(),
          [space, numbers = NumbersOf(center),
           settings = LawSettings(center)](const std::vector<double>& x) {
            return space.Write(space.At(numbers, x), settings);
          }};
}

}  // namespace kinshape
