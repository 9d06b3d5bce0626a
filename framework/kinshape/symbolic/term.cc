#include "kinshape/symbolic/term.h"

#include <cmath>
#include <map>
#include <optional>

namespace kinshape::symbolic {
namespace {

Estimate Evaluate(Term term, const Vector& at, std::map<int, Estimate>& known) {
  using enum Op;
  if (const auto found = known.find(term.id); found != known.end())
    return found->second;
  const Graph::Node node = term.node();
  if (node.op <= kVariable || node.op == kIntegral) {
    const bool given = node.op == kVariable && node.left < at.size();
    const double value = node.op == kConstant ? node.value
                         : given              ? at[node.left]
                                              : kNaN;
    return {value, std::abs(value)};
  }
  const Estimate x = Evaluate(term.left(), at, known);
  const Estimate y = Evaluate(term.right(), at, known);
  const double value = Calculate(node.op, x.value, y.value);
  double size = std::abs(value);
  if (node.op == kAdd || node.op == kSubtract) size = x.size + y.size;
  if (node.op == kMultiply)
    size = std::max(x.size * std::abs(y.value), y.size * std::abs(x.value));
  if (node.op == kDivide)
    size = std::max(x.size, size * y.size) / std::abs(y.value);
  if (node.op == kNegate) size = x.size;
  return known[term.id] = {value, size};
}

// The matrix less one row and one column. An index of -1 removes nothing.
TermMatrix Without(const TermMatrix& matrix, int row, int column) {
  return {matrix.rows() - 1, matrix.columns() - (column < 0 ? 0 : 1),
          [&](int i, int j) {
            return matrix(i < row ? i : i + 1,
                          j < column || column < 0 ? j : j + 1);
          }};
}

Term Cofactor(const TermMatrix& matrix, int row, int column) {
  if (matrix.rows() == 1) return matrix(0).Number(1);
  const Term minor = Determinant(Without(matrix, row, column));
  return (row + column) % 2 == 0 ? minor : -minor;
}

}  // namespace

Term Apply(Op op, Term left, Term right) {
  Graph& graph = *left.graph;
  // One order of the arguments lets equal sums and products share a node.
  if ((op == Op::kAdd || op == Op::kMultiply) &&
      std::pair(left.variables() != 0, left.id) >
          std::pair(right.variables() != 0, right.id))
    std::swap(left, right);
  if (op == Op::kSubtract && left.id == right.id) return left.Number(0);
  const Term result{&graph, graph.Apply(op, left.id, right.id)};
  // What rounding leaves of a difference would be printed as a coefficient.
  const std::optional<double> first = graph.ValueOf(left.id);
  const std::optional<double> sum = graph.ValueOf(result.id);
  const bool cancels = graph.folding() == Graph::Folding::kAll &&
                       (op == Op::kAdd || op == Op::kSubtract) && first &&
                       sum && std::abs(*sum) < 1e-13 * std::abs(*first);
  return cancels ? left.Number(0) : result;
}

Term Derivative(Term term, Term variable) {
  return {term.graph, term.graph->Derivative(term.id, variable.node().left)};
}

Term Substitute(Term term, const Replacements& replacements) {
  std::map<int, int> replaced;
  for (const auto& [from, to] : replacements) replaced[from.id] = to.id;
  return {term.graph, term.graph->Substitute(term.id, replaced)};
}

Estimate ValueAt(Term term, const Vector& at) {
  std::map<int, Estimate> known;
  return Evaluate(term, at, known);
}

TermMatrix::TermMatrix(int rows, int columns,
                       const std::function<Term(int, int)>& entry)
    : rows_(rows), columns_(columns) {
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < rows; ++i) entries_.push_back(entry(i, j));
  }
}

TermMatrix::TermMatrix(Graph& graph, const Eigen::MatrixXd& numbers)
    : TermMatrix(static_cast<int>(numbers.rows()),
                 static_cast<int>(numbers.cols()), [&](int i, int j) {
                   return Term{&graph, graph.Constant(numbers(i, j))};
                 }) {}

TermMatrix TermMatrix::Map(const std::function<Term(Term)>& function) const {
  return {rows_, columns_,
          [&](int i, int j) { return function((*this)(i, j)); }};
}

TermMatrix TermMatrix::Transposed() const {
  return {columns_, rows_, [&](int i, int j) { return (*this)(j, i); }};
}

TermMatrix TermMatrix::Column(int column) const {
  return {rows_, 1, [&](int i, int) { return (*this)(i, column); }};
}

TermMatrix operator+(const TermMatrix& a, const TermMatrix& b) {
  return {a.rows(), a.columns(),
          [&](int i, int j) { return a(i, j) + b(i, j); }};
}

TermMatrix operator-(const TermMatrix& a, const TermMatrix& b) {
  return {a.rows(), a.columns(),
          [&](int i, int j) { return a(i, j) - b(i, j); }};
}

TermMatrix operator*(const TermMatrix& a, const TermMatrix& b) {
  return {a.rows(), b.columns(), [&](int i, int j) {
            Term sum = a(i, 0) * b(0, j);
            for (int l = 1; l < a.columns(); ++l) sum = sum + a(i, l) * b(l, j);
            return sum;
          }};
}

TermMatrix operator*(Term factor, const TermMatrix& a) {
  return a.Map([&](Term entry) { return factor * entry; });
}

TermMatrix operator/(const TermMatrix& a, Term divisor) {
  return a.Map([&](Term entry) { return entry / divisor; });
}

Term Dot(const TermMatrix& a, const TermMatrix& b) {
  return (a.Transposed() * b)(0);
}

TermMatrix SideBySide(const TermMatrix& left, const TermMatrix& right) {
  return {left.rows(), left.columns() + right.columns(), [&](int i, int j) {
            return j < left.columns() ? left(i, j)
                                      : right(i, j - left.columns());
          }};
}

TermMatrix Symmetric(const TermMatrix& matrix) {
  return {matrix.rows(), matrix.rows(),
          [&](int i, int j) { return matrix(std::max(i, j), std::min(i, j)); }};
}

TermMatrix Derivative(const TermMatrix& matrix, Term variable) {
  return matrix.Map([&](Term entry) { return Derivative(entry, variable); });
}

TermMatrix Substitute(const TermMatrix& matrix,
                      const Replacements& replacements) {
  return matrix.Map(
      [&](Term entry) { return Substitute(entry, replacements); });
}

Term Determinant(const TermMatrix& matrix) {
  Term sum = matrix(0).Number(0);
  for (int j = 0; j < matrix.columns(); ++j)
    sum = sum + matrix(0, j) * Cofactor(matrix, 0, j);
  return sum;
}

TermMatrix Adjugate(const TermMatrix& matrix) {
  return {matrix.rows(), matrix.rows(),
          [&](int i, int j) { return Cofactor(matrix, j, i); }};
}

TermMatrix Inverse(const TermMatrix& matrix) {
  return Adjugate(matrix) / Determinant(matrix);
}

TermMatrix CrossProduct(const TermMatrix& columns) {
  return {columns.rows(), 1,
          [&](int i, int) { return Cofactor(columns, i, -1); }};
}

TermMatrix Cholesky(const TermMatrix& matrix) {
  const int n = matrix.rows();
  // The constructor asks for the entries column by column.
  std::vector<Term> found;
  return {n, n, [&](int i, int j) {
            Term rest = i < j ? matrix(0).Number(0) : matrix(i, j);
            for (int l = 0; l < j && i >= j; ++l)
              rest = rest - found[i + n * l] * found[j + n * l];
            if (i == j) rest = Sqrt(rest);
            if (i > j) rest = rest / found[j + n * j];
            return found.emplace_back(rest);
          }};
}

// The last pivot is not enough, since zeros may cut it off from the others.
Term Positivity(const TermMatrix& matrix) {
  const TermMatrix lower = Cholesky(matrix);
  Term sum = lower(0, 0);
  for (int i = 1; i < lower.rows(); ++i) sum = sum + lower(i, i);
  return sum;
}

TermMatrix SolveLower(const TermMatrix& lower, const TermMatrix& right_side) {
  const int n = lower.rows();
  std::vector<Term> found;
  return {n, right_side.columns(), [&](int i, int j) {
            Term rest = right_side(i, j);
            for (int l = 0; l < i; ++l)
              rest = rest - lower(i, l) * found[l + n * j];
            return found.emplace_back(rest / lower(i, i));
          }};
}

}  // namespace kinshape::symbolic
