#include "kinshape/math/chebyshev.h"

#include <cmath>
#include <numbers>

#include "kinshape/math/linear_algebra.h"

namespace kinshape::chebyshev {

double Node(int i) { return -std::cos(std::numbers::pi * i / (kNodes - 1)); }

const Eigen::MatrixXd& ValuesToSeries() {
  static const Eigen::MatrixXd kMatrix = [] {
    const auto end_weight = [](int i) {
      return i == 0 || i == kNodes - 1 ? 0.5 : 1.0;
    };
    Eigen::MatrixXd matrix(kNodes, kNodes);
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

const Eigen::MatrixXd& SeriesToPowers() {
  static const Eigen::MatrixXd kMatrix = [] {
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Identity(kNodes, kNodes);
    for (int degree = 2; degree < kNodes; ++degree) {
      for (int power = 0; power <= degree; ++power) {
        matrix(power, degree) =
            (power > 0 ? 2 * matrix(power - 1, degree - 1) : 0) -
            matrix(power, degree - 2);
      }
    }
    return matrix;
  }();
  return kMatrix;
}

std::optional<Eigen::MatrixXd> Integrate(const Eigen::MatrixXd& rates,
                                         const Eigen::VectorXd& start,
                                         double half_width,
                                         const Eigen::VectorXd& allowed) {
  const Eigen::MatrixXd series = Times(rates, ValuesToSeries().transpose());
  const Eigen::MatrixXd rate_powers =
      Times(series, SeriesToPowers().transpose());
  Eigen::MatrixXd powers(rates.rows(), kPowers);
  for (int row = 0; row < rates.rows(); ++row) {
    powers(row, 0) = start[row];
    for (int degree = 1; degree < kPowers; ++degree) {
      powers(row, degree) =
          rate_powers(row, degree - 1) * (half_width / degree);
      powers(row, 0) += (degree % 2 == 0 ? -1 : 1) * powers(row, degree);
    }
    const double tail =
        std::abs(series(row, kNodes - 2)) + std::abs(series(row, kNodes - 1));
    if (!(tail <= allowed[row] && std::isfinite(powers(row, 0))))
      return std::nullopt;
  }
  return powers;
}

Polynomial::Polynomial(const Eigen::MatrixXd& powers, int row, double stretch) {
  for (int degree = 0; degree < kPowers; ++degree) {
    pairs_[degree][0] = powers(row, degree);
    pairs_[degree][1] = degree + 1 < kPowers
                            ? (degree + 1) * powers(row, degree + 1) * stretch
                            : 0;
  }
}

}  // namespace kinshape::chebyshev
