// Polynomial interpolation on [-1, 1] at Chebyshev nodes, as small fixed
// matrices: the tables fit many functions at once and store plain powers.
#pragma once

#include <cmath>
#include <numbers>

#include <Eigen/Core>

namespace kinshape::chebyshev {

inline constexpr int kNodes = 12;
using Square = Eigen::Matrix<double, kNodes, kNodes>;

// From -1 to 1, both included, so that neighbouring pieces meet.
inline double Node(int i) {
  return -std::cos(std::numbers::pi * i / (kNodes - 1));
}

// Takes values at the nodes to Chebyshev coefficients.
inline const Square& ValuesToSeries() {
  static const Square kMatrix = [] {
    const auto end_weight = [](int i) {
      return i == 0 || i == kNodes - 1 ? 0.5 : 1.0;
    };
    Square matrix;
    for (int degree = 0; degree < kNodes; ++degree) {
      for (int i = 0; i < kNodes; ++i) {
        const int half_turns = degree * (kNodes - 1 - i) % (2 * (kNodes - 1));
        matrix(degree, i) =
            2.0 / (kNodes - 1) * end_weight(degree) * end_weight(i) *
            std::cos(std::numbers::pi * half_turns / (kNodes - 1));
      }
    }
    return matrix;
  }();
  return kMatrix;
}

// Takes Chebyshev coefficients to those of 1, x, x^2, ...
inline const Square& SeriesToPowers() {
  static const Square kMatrix = [] {
    Square matrix = Square::Zero();
    matrix(0, 0) = matrix(1, 1) = 1;
    for (int degree = 2; degree < kNodes; ++degree) {
      matrix.col(degree).tail<kNodes - 1>() =
          2 * matrix.col(degree - 1).head<kNodes - 1>();
      matrix.col(degree) -= matrix.col(degree - 2);
    }
    return matrix;
  }();
  return kMatrix;
}

}  // namespace kinshape::chebyshev
