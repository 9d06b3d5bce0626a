// Every matrix decomposition of the framework, behind plain functions, so that
// Eigen's heavy templates are compiled once.
#pragma once

#include <complex>
#include <optional>
#include <span>
#include <type_traits>
#include <vector>

#include "kinshape/math/sized.h"
#include "kinshape/sdk/types.h"

namespace kinshape {

inline std::span<const double> Span(const Vector& vector) {
  return {vector.data(), static_cast<std::size_t>(vector.size())};
}

// Vector or Matrix if both sizes are at most kMaxJoints, and otherwise Eigen's
// heap-allocated type.
template <int MostRows, int MostColumns, bool Column>
using PlainMatrix = std::conditional_t<
    0 < MostRows && MostRows <= kMaxJoints && 0 < MostColumns &&
        MostColumns <= kMaxJoints,
    std::conditional_t<Column, Vector, Matrix>,
    std::conditional_t<Column, Eigen::VectorXd, Eigen::MatrixXd>>;
template <class A, class B = A>
using PlainProduct =
    PlainMatrix<A::MaxRowsAtCompileTime, B::MaxColsAtCompileTime,
                B::ColsAtCompileTime == 1>;

// The product of Eigen's matrices or expressions, from the left. Eigen's own
// compiles a blocked kernel for each use, which is no gain at these sizes. It
// allocates nothing if all are made of Vector and Matrix.
template <class A, class B, class... More>
auto Times(const A& a, const B& b, const More&... more) {
  const PlainProduct<A>& left = a;
  const PlainProduct<B>& right = b;
  PlainProduct<A, B> product;
  product.resize(left.rows(), right.cols());
  MultiplyInto(left.data(), right.data(), static_cast<int>(left.rows()),
               static_cast<int>(left.cols()), static_cast<int>(right.cols()),
               product.data());
  if constexpr (sizeof...(More) == 0) {
    return product;
  } else {
    return Times(product, more...);
  }
}

// The inverse of a symmetric positive matrix, without allocating. Not finite if
// the matrix is not positive.
Matrix InvertPositive(const Matrix& matrix);

// The inverse of any square Matrix, without allocating. Not finite if the
// matrix is singular.
Matrix InvertBounded(const Matrix& matrix);

// The lower Cholesky factor, if the matrix is positive definite.
std::optional<Matrix> Cholesky(const Matrix& matrix);

// Whether the matrix is positive definite. Quicker than Cholesky.
bool IsPositive(const Matrix& matrix);

bool IsSymmetric(const Matrix& matrix);
double SmallestEigenvalue(const Matrix& symmetric);
std::vector<std::complex<double>> Eigenvalues(const Eigen::MatrixXd& matrix);
Eigen::MatrixXd Inverse(const Eigen::MatrixXd& matrix);
Eigen::MatrixXd PseudoInverse(const Eigen::MatrixXd& matrix);

// The real part of the slowest pole, negated, and the size of the fastest.
struct PoleBounds {
  explicit PoleBounds(const Eigen::MatrixXd& closed_loop);

  double decay = kInfinity;
  double fastest = 0;
};

// The matrix exponential.
Eigen::MatrixXd Exponential(const Eigen::MatrixXd& matrix);

// A vector orthogonal to the n - 1 columns: their cross product, so it is
// smooth in them, and zero if they are dependent. Does not allocate.
Vector CrossProduct(const Matrix& columns);

// The volume that the columns span, which is zero if they are dependent.
double Volume(Matrix columns);

// Picks one column for each row, so that the picked ones are far from
// dependent. Pick i is `preferred[i]` if that is there, and keeps at least
// `share` of the length that the best would.
std::vector<int> PivotColumns(Matrix matrix,
                              const std::vector<int>& preferred = {},
                              double share = 1);

// Orthonormal columns that span all that is orthogonal to these independent
// ones. Does not allocate.
Matrix Complement(const Matrix& columns);

// P with A'P + PA + Q = 0, if A is stable.
std::optional<Eigen::MatrixXd> SolveLyapunov(const Eigen::MatrixXd& a,
                                             const Eigen::MatrixXd& q);

// The stabilising P with A'P + PA - PSP + Q = 0, if there is one.
std::optional<Eigen::MatrixXd> SolveRiccati(const Eigen::MatrixXd& a,
                                            const Eigen::MatrixXd& s,
                                            const Eigen::MatrixXd& q);

// The stabilising P with P = Q + A'P inverse(I + SP) A, if there is one.
std::optional<Eigen::MatrixXd> SolveDiscreteRiccati(Eigen::MatrixXd a,
                                                    Eigen::MatrixXd s,
                                                    Eigen::MatrixXd q);

}  // namespace kinshape
