// Polynomial interpolation on [-1, 1] at Chebyshev nodes: the tables fit many
// functions at once and store plain powers.
#pragma once

#include <array>
#include <optional>

#include <Eigen/Core>

#include "kinshape/support/inner_loop.h"

namespace kinshape::chebyshev {

inline constexpr int kNodes = 12;
inline constexpr int kPowers = kNodes + 1;  // An integral has one power more.

// Returns node i. The nodes include -1 and 1, so that adjacent pieces meet.
double Node(int i);

// Takes values at the nodes to Chebyshev coefficients.
const Eigen::MatrixXd& ValuesToSeries();
// Takes Chebyshev coefficients to those of 1, x, x^2, ...
const Eigen::MatrixXd& SeriesToPowers();

// Integrates `rates` from `start`, and returns the coefficients of 1, x, x^2,
// ... Returns nullopt if a series has not converged to within `allowed`. Each
// argument has a row per function, and `rates` a column per node.
std::optional<Eigen::MatrixXd> Integrate(const Eigen::MatrixXd& rates,
                                         const Eigen::VectorXd& start,
                                         double half_width,
                                         const Eigen::VectorXd& allowed);

struct ValueAndSlope {
  double value;
  double slope;
};

// One row of Integrate's result, laid out for the law's inner loop.
class Polynomial {
 public:
  // Slopes are multiplied by `stretch`.
  Polynomial(const Eigen::MatrixXd& powers, int row, double stretch);

  // Sums even and odd powers apart, to shorten the dependency chains.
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

  // The coefficient of each power, in the value and in the slope.
  std::array<TwoLanes, kPowers> pairs_;
};

}  // namespace kinshape::chebyshev
