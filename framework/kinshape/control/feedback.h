#pragma once

#include "kinshape/sdk/types.h"

namespace kinshape {

// gain * (offset, v), without allocating.
inline Vector Feedback(const Eigen::MatrixXd& gain, const Vector& offset,
                       const Vector& v) {
  return gain.leftCols(v.size()).lazyProduct(offset) +
         gain.rightCols(v.size()).lazyProduct(v);
}

}  // namespace kinshape
