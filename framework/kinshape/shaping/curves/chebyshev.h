// Polynomial interpolation on [-1, 1] at Chebyshev nodes: the tables fit many
// functions at once and store plain powers.
#pragma once

#include <array>
#include <optional>

#include <Eigen/Core>

#include "kinshape/support/inner_loop.h"

namespace kinshape::chebyshev {

inline constexpr int kNodes = 12;
inline constexpr int kPowers = kNodes + 1;  // Of an integral.

// From -1 to 1, both included, so that neighbouring pieces meet.
double Node(int i);

// Takes values at the nodes to Chebyshev coefficients.
const Eigen::MatrixXd& ValuesToSeries();
// Takes Chebyshev coefficients to those of 1, x, x^2, ...
const Eigen::MatrixXd& SeriesToPowers();

// The powers of the integrals of `rates` from `start`, or nothing if a series
// has not converged to within `allowed`. All have a row for each function, and
// `rates` a column for each node.
std::optional<Eigen::MatrixXd> Integrate(const Eigen::MatrixXd& rates,
                                         const Eigen::VectorXd& start,
                                         double half_width,
                                         const Eigen::VectorXd& allowed);

struct ValueAndSlope {
  double value;
  double slope;
};

// One row of such powers, laid out for the law's inner loop.
class Polynomial {
 public:
  // Slopes are multiplied by `stretch`.
  Polynomial(const Eigen::MatrixXd& powers, int row, double stretch);

  // Even and odd powers apart, for shorter chains of dependent operations.
  ValueAndSlope At(double x) const {
    const double square = x * x;
    TwoLanes even = pairs_[kPowers - 1];
    TwoLanes odd = pairs_[kPowers - 2];
    for (int degree = kPowers - 3; degree >= 0; degree -= 2) {
      even = even * square + pairs_[degree];
      if (degree > 0) odd = odd * square + pairs_[degree - 1];
    }
    even = odd * x + even;
    return {even[0], even[1]};
  }

 private:
  static_assert(kPowers % 2 == 1);

  // Of each power, in the value and in the slope.
  std::array<TwoLanes, kPowers> pairs_;
};

}  // namespace kinshape::chebyshev
