#include "kinshape/symbolic/model_terms.h"

#include <cmath>
#include <numbers>

#include "kinshape/model/mechanics.h"
#include "kinshape/support/formula_reader.h"
#include "kinshape/support/text.h"
#include "kinshape/symbolic/sparse_fit.h"

namespace kinshape::symbolic {
namespace {

constexpr int kFitSamples = 240;
constexpr double kFitError = 1e-12;  // Relative to the largest entry.

// The entries of M, V and G at some configurations, one row for each.
Eigen::MatrixXd SampleModel(const System& system,
                            const std::vector<Vector>& places) {
  Terms terms(system.info());
  Eigen::MatrixXd values(places.size(),
                         terms.inertia.size() + 1 + terms.input_matrix.size());
  for (int row = 0; const Vector& q : places) {
    system.Evaluate(q, terms);
    int column = 0;
    for (const double entry : terms.inertia.reshaped())
      values(row, column++) = entry;
    values(row, column++) = terms.potential;
    for (const double entry : terms.input_matrix.reshaped())
      values(row, column++) = entry;
    ++row;
  }
  return values;
}

bool Follows(const System& system, const ModelTerms& model,
             const std::vector<Vector>& places) {
  std::vector<Term> entries = model.inertia.entries();
  entries.push_back(model.potential);
  for (const Term entry : model.input_matrix.entries())
    entries.push_back(entry);
  const Eigen::MatrixXd values = SampleModel(system, places);
  for (int row = 0; row < values.rows(); ++row) {
    for (int i = 0; i < values.cols(); ++i) {
      if (!(std::abs(ValueAt(entries[i], places[row]).value - values(row, i)) <=
            1e3 * kFitError * values.row(row).norm()))
        return false;
    }
  }
  return true;
}

// The functions of which the entries of a tree of rigid bodies are sums. Each
// is a sine or a cosine of up to twice each hinge's angle, times up to the
// square of each slide. Springs add the polynomials of second degree.
std::vector<Term> Basis(const TermMatrix& q, const SystemInfo& info,
                        const std::vector<int>& joints) {
  const Term one = q(0).Number(1);
  std::vector<Term> basis{one};
  for (const int i : joints) {
    basis.push_back(q(i));
    for (const int j : joints) {
      if (j <= i) basis.push_back(q(i) * q(j));
    }
  }
  std::vector<Term> angles{one.Number(0)};
  std::vector<Term> powers{one};
  for (const int i : joints) {
    const bool hinge = info.coordinates[i].is_hinge();
    for (const Term earlier : std::vector(hinge ? angles : powers)) {
      for (const int multiple : {1, 2}) {
        if (!hinge) powers.push_back(earlier * Power(q(i), multiple));
        if (hinge) angles.push_back(earlier + multiple * q(i));
        if (hinge && !earlier.Is(0))
          angles.push_back(earlier - multiple * q(i));
      }
    }
  }
  for (const Term power : powers) {
    for (const Term angle : angles) {
      basis.push_back(power * Cos(angle));
      if (!angle.Is(0)) basis.push_back(power * Sin(angle));
    }
  }
  return basis;
}

// Fits one entry at a time, in the coordinates on which it depends.
class ModelFit {
 public:
  ModelFit(const System& system, const Vector& target, const TermMatrix& q)
      : info_(system.info()),
        q_(q),
        places_(SampleConfigurations(target, kFitSamples, std::numbers::pi)),
        values_(SampleModel(system, places_)) {
    for (int i = 0; i < q.rows(); ++i) {
      std::vector<Vector> moved(places_.begin(), places_.begin() + 4);
      for (Vector& place : moved) place[i] += 0.9;
      changes_.emplace_back(SampleModel(system, moved) - values_.topRows(4));
    }
  }

  // Fits the `rows` by `columns` entries from `first` on. One that does not fit
  // is NaN.
  TermMatrix Block(int first, int rows, int columns) const {
    const double size =
        values_.middleCols(first, rows * columns).cwiseAbs().maxCoeff();
    return {rows, columns, [&](int i, int j) {
              return Entry(first + i + rows * j, kFitError * size);
            }};
  }

 private:
  Term Entry(int entry, double error) const {
    // The basis grows fivefold with each hinge.
    constexpr std::size_t kMostJoints = 5;
    constexpr int kMostTerms = 60;
    std::vector<int> joints;
    for (int i = 0; i < q_.rows(); ++i) {
      if (!(changes_[i].col(entry).norm() <= error)) joints.push_back(i);
    }
    Term sum = q_(0).Number(0);
    if (joints.size() > kMostJoints) return sum.Number(kNaN);
    const std::vector<Term> basis = Basis(q_, info_, joints);
    Eigen::MatrixXd columns(kFitSamples, basis.size());
    for (int j = 0; j < columns.cols(); ++j) {
      for (int row = 0; row < kFitSamples; ++row)
        columns(row, j) = ValueAt(basis[j], places_[row]).value;
    }
    const std::optional<SparseSum> fit =
        FitSparsely(columns, values_.col(entry), error * std::sqrt(kFitSamples),
                    kMostTerms);
    if (!fit) return sum.Number(kNaN);
    // The last digits are noise, and would make M a little unsymmetric.
    for (const auto& [j, weight] : *fit)
      sum = sum + RoundToDigits(weight, 13) * basis[j];
    return sum;
  }

  const SystemInfo& info_;
  const TermMatrix& q_;
  std::vector<Vector> places_;
  Eigen::MatrixXd values_;
  std::vector<Eigen::MatrixXd> changes_;  // After a step in each coordinate.
};

}  // namespace

TermMatrix ReadMatrix(Graph& graph, const std::vector<Expression>& entries,
                      int rows, const SystemInfo& info,
                      const Parameters& constants) {
  Symbols symbols = Symbols::OfCoordinates(info, constants);
  return {rows, static_cast<int>(entries.size()) / rows, [&](int i, int j) {
            return Term{&graph,
                        ReadExpression(entries[i + rows * j], symbols, graph)};
          }};
}

std::optional<ModelTerms> ModelAsTerms(
    Graph& graph, const System& system, const Vector& target,
    const std::optional<TypedModel>& typed) try {
  const SystemInfo& info = system.info();
  const int n = info.joints();
  const TermMatrix q(n, 1, [&](int i, int) {
    return Term{&graph, graph.Variable(i)};
  });
  if (typed && SameSize(typed->info, info)) {
    const auto read = [&](const std::vector<Expression>& entries, int rows) {
      return ReadMatrix(graph, entries, rows, info, typed->constants);
    };
    const ModelTerms model{q, Symmetric(read(typed->inertia, n)),
                           read({typed->potential}, 1)(0),
                           read(typed->input_matrix, n)};
    if (Follows(system, model, SampleConfigurations(target, 8, 0.01)))
      return model;
  }
  const ModelFit fit(system, target, q);
  const ModelTerms model{q, Symmetric(fit.Block(0, n, n)),
                         fit.Block(n * n, 1, 1)(0),
                         fit.Block(n * n + 1, n, info.input_count()), true};
  // These places are others than those of the fit, and reach further.
  if (Follows(system, model, SampleConfigurations(target, 40, 7))) return model;
  return std::nullopt;
} catch (const InputError&) {
  return std::nullopt;  // The model does not reach as far as the samples.
}

}  // namespace kinshape::symbolic
