// The evolution strategy with covariance matrix adaptation, after N. Hansen,
// "The CMA evolution strategy: a tutorial" (2016). It uses only the order of
// the costs in each generation, so jumps and kinks in a cost do not stop it.
#pragma once

#include <cstdint>
#include <vector>

#include <Eigen/Core>

#include "kinshape/support/random.h"

namespace kinshape {

class Evolution {
 public:
  // The first generation is drawn round the origin, with this deviation.
  Evolution(int size, double deviation, std::uint64_t seed);

  std::vector<std::vector<double>> Draw();
  // Takes the cost of each point that was last drawn.
  void Learn(const std::vector<double>& costs);

  // The deviation along the longest axis.
  double spread() const;

 private:
  Random random_;
  double deviation_;
  Eigen::VectorXd weights_;  // Of the better half of a generation.
  Eigen::VectorXd mean_;
  Eigen::MatrixXd covariance_;
  Eigen::MatrixXd normals_;  // A column for each point, before it is shaped.
  Eigen::MatrixXd steps_;    // The same, with the covariance.
  Eigen::VectorXd normal_path_;
  Eigen::VectorXd step_path_;
};

}  // namespace kinshape
