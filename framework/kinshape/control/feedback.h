#pragma once

#include "kinshape/sdk/types.h"

namespace kinshape {

// gain * (offset, v), without allocating.
inline Vector Feedback(const Eigen::MatrixXd& gain, const Vector& offset,
                       const Vector& v) {
  Vector feedback = Vector::Zero(gain.rows());
  for (int i = 0; i < gain.rows(); ++i) {
    for (int j = 0; j < v.size(); ++j)
      feedback[i] += gain(i, j) * offset[j] + gain(i, v.size() + j) * v[j];
  }
  return feedback;
}

}  // namespace kinshape
