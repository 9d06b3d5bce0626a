// The project's own small algebra against Eigen's.
#include <Eigen/LU>
#include <gtest/gtest.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/support/random.h"

namespace kinshape::testing {
namespace {

Eigen::MatrixXd RandomMatrix(Random& random, int rows, int columns) {
  Eigen::MatrixXd matrix(rows, columns);
  for (int i = 0; i < matrix.size(); ++i) matrix(i) = random.Normal();
  return matrix;
}

double Gap(const Eigen::MatrixXd& left, const Eigen::MatrixXd& right) {
  return (left - right).norm() / right.norm();
}

TEST(SmallAlgebra, AgreesWithEigenAtEverySize) {
  using Eigen::MatrixXd;
  Random random(5);
  for (int n = 2; n <= kMaxJoints; ++n) {
    SCOPED_TRACE(n);
    const MatrixXd square = RandomMatrix(random, n, n);
    const MatrixXd tall = RandomMatrix(random, n, n - 1);
    const MatrixXd mirrored = square.transpose();
    EXPECT_LT(Gap(Times(square, tall), square.lazyProduct(tall)), 1e-15);

    MatrixXd positive = square.lazyProduct(mirrored) + MatrixXd::Identity(n, n);
    const MatrixXd identity = MatrixXd::Identity(n, n);
    EXPECT_LT(Gap(Times(InvertPositive(positive), positive), identity), 1e-13);
    EXPECT_LT(Gap(Times(InvertBounded(square), square), identity), 1e-11);
    const MatrixXd root = Cholesky(positive).value_or(Matrix::Zero(n, n));
    EXPECT_LT(Gap(Times(root, root.transpose()), positive), 1e-15);
    positive -= 1.001 * SmallestEigenvalue(positive) * identity;
    EXPECT_FALSE(IsPositive(positive) || Cholesky(positive));

    MatrixXd joined(n, n);
    joined << square.col(0), tall;
    EXPECT_NEAR(
        CrossProduct(tall).dot(Vector(square.col(0))) / joined.determinant(), 1,
        1e-11);

    std::complex<double> product = 1;
    for (const auto& value : Eigenvalues(square)) product *= value - 0.5;
    EXPECT_LT(
        std::abs(product / MatrixXd(square - 0.5 * identity).determinant() -
                 1.0),
        1e-10);
  }
}

// Penrose's four conditions define it.
TEST(SmallAlgebra, ThePseudoInverseIsRightAtAnyRank) {
  Random random(6);
  for (const auto& [rows, rank, columns] :
       {std::array{5, 3, 3}, {3, 3, 7}, {6, 2, 4}, {4, 2, 6}}) {
    const Eigen::MatrixXd a = Times(RandomMatrix(random, rows, rank),
                                    RandomMatrix(random, rank, columns));
    const Eigen::MatrixXd b = PseudoInverse(a);
    EXPECT_LT(Gap(Times(a, b, a), a), 1e-12);
    EXPECT_LT(Gap(Times(b, a, b), b), 1e-12);
    EXPECT_LT(Gap(Times(a, b).transpose(), Times(a, b)), 1e-12);
    EXPECT_LT(Gap(Times(b, a).transpose(), Times(b, a)), 1e-12);
  }
}

}  // namespace
}  // namespace kinshape::testing
