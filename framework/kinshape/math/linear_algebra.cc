#include "kinshape/math/linear_algebra.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>
#include <unsupported/Eigen/MatrixFunctions>

namespace kinshape {
namespace {

using Eigen::MatrixXd;

// Entry i is the determinant of (unit vector i, columns). Row operations leave
// one row of `columns` zero, and the same make that row of the identity the
// answer, but for the pivots.
Vector CrossProductByElimination(const Matrix& columns) {
  const int n = static_cast<int>(columns.rows());
  Sized<kAny, kAny> rows = Transposed(View<kAny, kAny>(columns));
  auto mix = Sized<kAny, kAny>::From(
      n, n, [](int i, int j) { return i == j ? 1.0 : 0.0; });
  double factor = n % 2 == 0 ? -1 : 1;
  for (int k = 0; k < n - 1; ++k) {
    int best = k;
    for (int i = k + 1; i < n; ++i) {
      if (std::abs(rows(k, i)) > std::abs(rows(k, best))) best = i;
    }
    for (int j = 0; j < n - 1; ++j) std::swap(rows(j, k), rows(j, best));
    for (int j = 0; j < n; ++j) std::swap(mix(j, k), mix(j, best));
    factor *= best == k ? rows(k, k) : -rows(k, k);
    for (int i = k + 1; i < n; ++i) {
      if (rows(k, i) == 0) continue;
      const double ratio = rows(k, i) / rows(k, k);
      for (int j = k; j < n - 1; ++j) rows(j, i) -= ratio * rows(j, k);
      for (int j = 0; j < n; ++j) mix(j, i) -= ratio * mix(j, k);
    }
  }
  Vector product;
  Store(factor * ColumnOf(mix, n - 1), product);
  return product;
}

// Makes each column orthogonal to `direction`, unless that is zero.
void RemoveDirection(const Vector& direction, Matrix& columns) {
  const Vector unit = direction.normalized();
  columns -= Times(unit, Times(unit.transpose(), columns));
}

// Newton's iteration for the matrix sign, with determinant scaling. If `load`
// is given it is carried along as in Roberts' method for Lyapunov equations.
bool IterateSign(MatrixXd& z, MatrixXd* load) {
  for (int iteration = 0; iteration < 60 && z.allFinite(); ++iteration) {
    const Eigen::PartialPivLU<MatrixXd> lu(z);
    const double scale =
        std::exp(-lu.matrixLU().diagonal().array().abs().log().mean());
    const MatrixXd inverse = lu.inverse();
    if (load != nullptr)
      *load = 0.5 * (scale * *load +
                     Times(inverse.transpose(), *load, inverse) / scale);
    const MatrixXd next = 0.5 * (scale * z + inverse / scale);
    const bool converged = (next - z).norm() <= 1e-9 * next.norm();
    z = next;
    if (converged) return true;
  }
  return false;
}

}  // namespace

Matrix InvertPositive(const Matrix& matrix) {
  Matrix inverse;
  if (matrix.rows() == 2) {
    Store(Inverted(View<2, 2>(matrix)), inverse);
  } else if (matrix.rows() == 3) {
    Store(Inverted(View<3, 3>(matrix)), inverse);
  } else {
    Store(Inverted(View<kAny, kAny>(matrix)), inverse);
  }
  return inverse;
}

// Row i of the inverse is normal to every column of the matrix but column i.
Matrix InvertBounded(const Matrix& matrix) {
  const int n = static_cast<int>(matrix.rows());
  Matrix inverse(n, n);
  Matrix others(n, n - 1);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n - 1; ++j)
      others.col(j) = matrix.col(ActuatedIndex(j, i));
    const Vector normal = CrossProduct(others);
    const double scale =
        1 / Dot(View<kAny>(normal), View<kAny>(Vector(matrix.col(i))));
    for (int j = 0; j < n; ++j) inverse(i, j) = scale * normal[j];
  }
  return inverse;
}

std::optional<Matrix> Cholesky(const Matrix& matrix) {
  const Eigen::LLT<Matrix> factor(matrix);
  if (!matrix.allFinite() || factor.info() != Eigen::Success)
    return std::nullopt;
  return factor.matrixL();
}

bool IsPositive(const Matrix& matrix) {
  return InvertPositive(matrix)(0, 0) > 0;
}

bool IsSymmetric(const Matrix& matrix) {
  return (matrix - matrix.transpose()).norm() <= 1e-12 * matrix.norm();
}

double SmallestEigenvalue(const Matrix& symmetric) {
  double smallest = kInfinity;
  for (const auto& value : Eigenvalues(symmetric)) {
    if (!(value.real() >= smallest)) smallest = value.real();
  }
  return smallest;
}

std::vector<std::complex<double>> Eigenvalues(const MatrixXd& matrix) {
  std::vector<std::complex<double>> values(matrix.rows(), kNaN);
  if (!matrix.allFinite()) return values;
  const Eigen::EigenSolver<MatrixXd> solver(matrix,
                                            /*computeEigenvectors=*/false);
  if (solver.info() != Eigen::Success) return values;
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

MatrixXd Inverse(const MatrixXd& matrix) {
  return matrix.partialPivLu().inverse();
}

MatrixXd Exponential(const MatrixXd& matrix) {
  return matrix.allFinite() ? MatrixXd(matrix.exp()) : matrix * kNaN;
}

MatrixXd PseudoInverse(const MatrixXd& matrix) {
  return matrix.completeOrthogonalDecomposition().pseudoInverse();
}

Vector CrossProduct(const Matrix& columns) {
  const int n = static_cast<int>(columns.rows());
  Vector product(n);
  const View<kAny, kAny> g(columns);
  if (n == 2) {
    product[0] = g[1];
    product[1] = -g[0];
  } else if (n == 3) {
    product[0] = g[1] * g[5] - g[2] * g[4];
    product[1] = g[2] * g[3] - g[0] * g[5];
    product[2] = g[0] * g[4] - g[1] * g[3];
  } else {
    product = CrossProductByElimination(columns);
  }
  return product;
}

double Volume(Matrix columns) {
  double volume = 1;
  for (int j = 0; j < columns.cols(); ++j) {
    volume *= columns.col(j).norm();
    RemoveDirection(columns.col(j), columns);
  }
  return volume;
}

std::vector<int> PivotColumns(Matrix matrix, const std::vector<int>& preferred,
                              double share) {
  std::vector<int> picks(matrix.rows());
  for (std::size_t i = 0; i < picks.size(); ++i) {
    const Vector lengths = matrix.colwise().norm();
    const double longest = lengths.maxCoeff(&picks[i]);
    if (i < preferred.size() && lengths[preferred[i]] >= share * longest)
      picks[i] = preferred[i];
    RemoveDirection(matrix.col(picks[i]), matrix);
  }
  return picks;
}

Matrix Complement(const Matrix& columns) {
  const Eigen::Index n = columns.rows();
  Matrix basis(n, n - columns.cols());
  if (basis.cols() == 1) return CrossProduct(columns).normalized();
  // `left` projects onto what is not yet spanned, and gives its longest column.
  Matrix left =
      Matrix::Identity(n, n) -
      Times(columns, InvertPositive(Times(columns.transpose(), columns)),
            columns.transpose());
  for (int j = 0; j < basis.cols(); ++j) {
    Eigen::Index longest = 0;
    left.diagonal().maxCoeff(&longest);
    basis.col(j) = left.col(longest).normalized();
    left -= Times(basis.col(j), basis.col(j).transpose());
  }
  return basis;
}

std::optional<MatrixXd> SolveLyapunov(const MatrixXd& a, const MatrixXd& q) {
  MatrixXd sign = a;
  MatrixXd load = q;
  // The trace of the sign counts the eigenvalues on each side.
  if (!IterateSign(sign, &load) ||
      sign.trace() > 1.0 - static_cast<double>(a.rows()))
    return std::nullopt;
  return 0.25 * (load + load.transpose());
}

std::optional<MatrixXd> SolveRiccati(const MatrixXd& a, const MatrixXd& s,
                                     const MatrixXd& q) {
  const Eigen::Index n = a.rows();
  const double balance = std::sqrt(q.norm() / s.norm());
  MatrixXd sign(2 * n, 2 * n);
  sign << a, -balance * s, -q / balance, -a.transpose();
  // A loose sign is enough, since the steps below verify and refine it.
  IterateSign(sign, nullptr);
  if (!sign.allFinite()) return std::nullopt;
  sign += MatrixXd::Identity(2 * n, 2 * n);
  std::optional<MatrixXd> p =
      -balance * Times(PseudoInverse(sign.rightCols(n)), sign.leftCols(n));
  for (int kleinman_step = 0; kleinman_step < 4 && p; ++kleinman_step) {
    p = SolveLyapunov(a - Times(s, *p), q + Times(p->transpose(), s, *p));
  }
  return p;
}

// The structure-preserving doubling algorithm. Each pass doubles the horizon
// whose cost is `q`, and `a` tends to zero only if the loop is stable.
std::optional<MatrixXd> SolveDiscreteRiccati(MatrixXd a, MatrixXd s,
                                             MatrixXd q) {
  for (int pass = 0; pass < 40 && q.allFinite(); ++pass) {
    const MatrixXd inverse =
        Inverse(MatrixXd::Identity(a.rows(), a.rows()) + Times(s, q));
    s += Times(a, inverse, s, a.transpose());
    q += Times(a.transpose(), q, inverse, a);
    a = Times(a, inverse, a);
    if (a.norm() < 1e-12) return 0.5 * (q + q.transpose());
  }
  return std::nullopt;
}

PoleBounds::PoleBounds(const Eigen::MatrixXd& closed_loop) {
  for (const auto& pole : Eigenvalues(closed_loop)) {
    if (!(-pole.real() >= decay)) decay = -pole.real();
    fastest = std::max(fastest, std::abs(pole));
  }
}

}  // namespace kinshape
