#include "kinshape/math/evolution.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <Eigen/Cholesky>

namespace kinshape {

Evolution::Evolution(int size, double deviation, std::uint64_t seed)
    : random_(seed),
      deviation_(deviation),
      weights_(2 + static_cast<int>(1.5 * std::log(size))),
      mean_(Eigen::VectorXd::Zero(size)),
      covariance_(Eigen::MatrixXd::Identity(size, size)),
      normals_(size, 2 * weights_.size()),
      normal_path_(mean_),
      step_path_(mean_) {
  for (int i = 0; i < weights_.size(); ++i)
    weights_[i] =
        std::log((static_cast<double>(weights_.size()) + 0.5) / (i + 1));
  weights_ /= weights_.sum();
}

std::vector<std::vector<double>> Evolution::Draw() {
  for (double& entry : normals_.reshaped()) entry = random_.Normal();
  steps_ = Eigen::MatrixXd(covariance_.llt().matrixL()).lazyProduct(normals_);
  std::vector<std::vector<double>> points;
  for (const auto step : steps_.colwise()) {
    const Eigen::VectorXd point = mean_ + deviation_ * step;
    points.emplace_back(point.begin(), point.end());
  }
  return points;
}

// The rates of learning are the tutorial's defaults.
void Evolution::Learn(const std::vector<double>& costs) {
  const auto n = static_cast<double>(mean_.size());
  const double parents = 1 / weights_.squaredNorm();
  const double rank_one = 2 / (std::pow(n + 1.3, 2) + parents);
  const double rank_many =
      2 * (parents - 2 + 1 / parents) / (std::pow(n + 2, 2) + parents);
  std::vector<int> order(costs.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int i) { return costs[i]; });

  Eigen::VectorXd normal = 0 * mean_;
  Eigen::VectorXd step = normal;
  covariance_ *= 1 - rank_one - rank_many;
  for (int i = 0; i < weights_.size(); ++i) {
    const Eigen::VectorXd own = steps_.col(order[i]);
    normal += weights_[i] * normals_.col(order[i]);
    step += weights_[i] * own;
    covariance_ += rank_many * weights_[i] * own.lazyProduct(own.transpose());
  }
  mean_ += deviation_ * step;
  const auto extend = [&](Eigen::VectorXd& path, double rate,
                          const Eigen::VectorXd& by) {
    path = (1 - rate) * path + std::sqrt(rate * (2 - rate) * parents) * by;
  };
  const double pace = (parents + 2) / (n + parents + 5);
  extend(normal_path_, pace, normal);
  extend(step_path_, (4 + parents / n) / (n + 4 + 2 * parents / n), step);
  covariance_ += rank_one * step_path_.lazyProduct(step_path_.transpose());
  // The path is longer than a random walk's if the steps are too short.
  const double walk = std::sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
  deviation_ *= std::exp(pace / (1 + pace) * (normal_path_.norm() / walk - 1));
}

double Evolution::spread() const {
  return deviation_ * std::sqrt(covariance_.diagonal().maxCoeff());
}

}  // namespace kinshape
