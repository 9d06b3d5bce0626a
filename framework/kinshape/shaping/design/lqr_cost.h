// The quadratic cost of a linearised loop, which automatic designs minimise.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "kinshape/model/lqr.h"

namespace kinshape {

// `model` and `weights` must outlive it. `regulator` is the LQR for `weights`.
class LqrCost {
 public:
  // A design's gain at the target, or nullopt if the design is not valid.
  using Gain = std::optional<Eigen::MatrixXd>;

  // No stable loop has a cost as high as this.
  static constexpr double kInvalid = 1e3;

  // The cost is averaged over starts with the covariance `starts`, or if that
  // is empty over starts of equal LQR cost.
  LqrCost(const Linearization& model, const Weights& weights,
          const Regulator& regulator, const Eigen::MatrixXd& starts = {});

  // The geometric mean of the sizes of the LQR's poles, in rad/s.
  double frequency() const { return frequency_; }

  // The logarithm of the cost divided by the LQR's. Its derivative by the gain
  // goes to `by_gain`, if given.
  double Of(const Gain& gain, Eigen::MatrixXd* by_gain = nullptr) const;

  // Seeks a local minimum from zero, over `size` numbers in each of which one
  // is a large change.
  std::vector<double> Descend(
      int size,
      const std::function<Gain(const std::vector<double>&)>& gain_at) const;

 private:
  const Linearization& model_;
  const Weights& weights_;
  Eigen::MatrixXd start_covariance_;
  double frequency_ = 1;
};

// The cost of `gain` divided by the LQR's, over starts of equal LQR cost. It is
// at least 1, and infinite if the loop is unstable.
double CostRatio(const Linearization& model, const Weights& weights,
                 const Regulator& regulator, const Eigen::MatrixXd& gain);

}  // namespace kinshape
