// Algebra on the nodes of a Graph, and on small matrices of them.
#pragma once

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "kinshape/sdk/types.h"
#include "kinshape/support/tape.h"

namespace kinshape::symbolic {

// A node of a graph, which must outlive it.
struct Term {
  Graph* graph = nullptr;
  int id = 0;

  Graph::Node node() const { return graph->nodes()[id]; }
  Term left() const { return {graph, node().left}; }
  Term right() const { return {graph, node().right}; }
  std::uint64_t variables() const { return node().variables; }
  bool DependsOn(Term other) const {
    return (variables() & other.variables()) != 0;
  }
  // Whether it is this very number, by its form and not only by its value.
  bool Is(double number) const { return graph->ValueOf(id) == number; }
  // A constant of the same graph.
  Term Number(double value) const { return {graph, graph->Constant(value)}; }
};

Term Apply(Op op, Term left, Term right);
inline Term Apply(Op op, Term argument) {
  return Apply(op, argument, argument);
}

inline Term operator+(Term a, Term b) { return Apply(Op::kAdd, a, b); }
inline Term operator-(Term a, Term b) { return Apply(Op::kSubtract, a, b); }
inline Term operator*(Term a, Term b) { return Apply(Op::kMultiply, a, b); }
inline Term operator/(Term a, Term b) { return Apply(Op::kDivide, a, b); }
inline Term operator+(double a, Term b) { return b.Number(a) + b; }
inline Term operator-(double a, Term b) { return b.Number(a) - b; }
inline Term operator*(double a, Term b) { return b.Number(a) * b; }
inline Term operator/(double a, Term b) { return b.Number(a) / b; }
inline Term operator-(Term a, double b) { return a - a.Number(b); }
inline Term operator-(Term a) { return -1 * a; }

inline Term Sqrt(Term a) { return Apply(Op::kSqrt, a); }
inline Term Sin(Term a) { return Apply(Op::kSin, a); }
inline Term Cos(Term a) { return Apply(Op::kCos, a); }
inline Term Exp(Term a) { return Apply(Op::kExp, a); }
inline Term Log(Term a) { return Apply(Op::kLog, a); }
inline Term Power(Term base, double power) {
  return Apply(Op::kPower, base, base.Number(power));
}

Term Derivative(Term term, Term variable);

// Each pair is a variable and what takes its place.
using Replacements = std::vector<std::pair<Term, Term>>;
Term Substitute(Term term, const Replacements& replacements);

// A value in floating point. `size` is what it would be if no terms cancelled,
// so the rounding error is about 1e-16 of that.
struct Estimate {
  double value = 0;
  double size = 0;
};
// Evaluates at the variables `at`. An integral gives NaN.
Estimate ValueAt(Term term, const Vector& at = {});

// A vector is a matrix with one column.
class TermMatrix {
 public:
  TermMatrix() = default;
  TermMatrix(int rows, int columns, const std::function<Term(int, int)>& entry);
  TermMatrix(Graph& graph, const Eigen::MatrixXd& numbers);

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  Term operator()(int row, int column = 0) const {
    return entries_[row + rows_ * column];
  }
  const std::vector<Term>& entries() const { return entries_; }

  TermMatrix Map(const std::function<Term(Term)>& function) const;
  TermMatrix Transposed() const;
  TermMatrix Column(int column) const;

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<Term> entries_;  // Column by column.
};

TermMatrix operator+(const TermMatrix& a, const TermMatrix& b);
TermMatrix operator-(const TermMatrix& a, const TermMatrix& b);
TermMatrix operator*(const TermMatrix& a, const TermMatrix& b);
TermMatrix operator*(Term factor, const TermMatrix& a);
TermMatrix operator/(const TermMatrix& a, Term divisor);
Term Dot(const TermMatrix& a, const TermMatrix& b);
TermMatrix SideBySide(const TermMatrix& left, const TermMatrix& right);
// The lower triangle stands for both, so that the result is exactly symmetric.
TermMatrix Symmetric(const TermMatrix& matrix);
TermMatrix Derivative(const TermMatrix& matrix, Term variable);
TermMatrix Substitute(const TermMatrix& matrix,
                      const Replacements& replacements);

// These four expand by minors, so they are for a few rows only.
Term Determinant(const TermMatrix& matrix);
TermMatrix Adjugate(const TermMatrix& matrix);
TermMatrix Inverse(const TermMatrix& matrix);
TermMatrix CrossProduct(const TermMatrix& columns);

// The lower factor, which is defined only where the matrix is positive.
TermMatrix Cholesky(const TermMatrix& matrix);
// A term that is defined exactly where the matrix is positive.
Term Positivity(const TermMatrix& matrix);
// Returns X with lower * X = right_side, for a lower triangular matrix.
TermMatrix SolveLower(const TermMatrix& lower, const TermMatrix& right_side);

}  // namespace kinshape::symbolic
