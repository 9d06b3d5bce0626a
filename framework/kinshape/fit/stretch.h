// Short pieces of a log. An unstable or chaotic machine can be predicted only
// over such a piece, from the state at its start.
#pragma once

#include <vector>

#include "kinshape/fit/rig_log.h"

namespace kinshape::fit {

// A stretch needs this many rows to tell more than its own start.
inline constexpr int kLeastRows = 8;

struct Stretch {
  // The rows at which the prediction is compared. A dense log is thinned.
  std::vector<double> time;
  Eigen::MatrixXd q;
  Vector noise;
  int log = 0;  // Its index.
  // The inputs and then the known forces, from before the start until after the
  // end. They have been through the stated limits and lag.
  std::vector<double> input_time;
  Eigen::MatrixXd input;
  bool held = false;  // If not, the inputs are interpolated.
  // The positions and velocities at the start, as the encoders would read them.
  // A balancer's lean drifts, so for that one more entry adds to its offset.
  Eigen::VectorXd state;
};

// Where a stretch lies. It is cheap to keep many.
struct Piece {
  const RigLog* log;
  Rows span;
  Rows rows;
};

// Divides the spans into pieces of about this duration.
std::vector<Piece> Divide(const RigLog& log, double duration);
std::vector<Piece> Divide(const std::vector<Piece>& pieces, double duration);

// Adds pieces that straddle neighbours, so that each row is in so many.
std::vector<Piece> Overlapped(const std::vector<Piece>& pieces, int times);

// At most `count` of the pieces, from all over the list.
std::vector<Piece> Thinned(const std::vector<Piece>& pieces, std::size_t count);

std::vector<Stretch> Cut(const std::vector<Piece>& pieces,
                         const Experiment& experiment);

// Takes from each row the straight line that fits it best.
Eigen::MatrixXd Detrended(const std::vector<double>& time,
                          const Eigen::MatrixXd& values);

}  // namespace kinshape::fit
