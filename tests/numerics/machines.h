// Machines with closed forms, and the differences that gradients are held to.
#pragma once

#include <functional>
#include <string>

#include <gtest/gtest.h>

#include "kinshape/model/mechanics.h"
#include "kinshape/planning/task.h"
#include "testing/experiments.h"

namespace kinshape::testing {

// A unit mass, for which q'' = u - dV/dq.
inline std::string OneJoint(const std::string& potential) {
  return "{system: {plugin: formula, coordinates: [a], units: [m], inertia: 1, "
         "input_matrix: 1, potential: '" +
         potential + "'}}";
}

inline MotionTask TaskOf(const Experiment& experiment,
                         SwingWeights weights = {}, double period = 0.001) {
  return {experiment.model.system, experiment.scenario.target,
          experiment.limits, period, weights};
}

inline Eigen::MatrixXd Differences(
    const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& function,
    const Eigen::VectorXd& at, double step = 1e-6) {
  Eigen::MatrixXd slopes(function(at).size(), at.size());
  for (int i = 0; i < at.size(); ++i) {
    const Eigen::VectorXd move = step * Eigen::VectorXd::Unit(at.size(), i);
    slopes.col(i) = (function(at + move) - function(at - move)) / (2 * step);
  }
  return slopes;
}

// Each row is judged against its own size, so a large one hides no other.
inline void ExpectSameRows(const Eigen::MatrixXd& written,
                           const Eigen::MatrixXd& measured, double tolerance) {
  ASSERT_EQ(written.rows(), measured.rows());
  for (int row = 0; row < written.rows(); ++row)
    EXPECT_LT((written - measured).row(row).norm(),
              tolerance * (1e-2 + measured.row(row).norm()))
        << "row " << row << ": " << written.row(row) << " against "
        << measured.row(row);
}

}  // namespace kinshape::testing
