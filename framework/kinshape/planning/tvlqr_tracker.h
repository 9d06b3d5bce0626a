// The design of the tracker, whose feedback is in runtime/c99/tracking.h.
#pragma once

#include <utility>
#include <vector>

#include "kinshape/planning/task.h"

namespace kinshape {

// A motion with the time-varying LQR that keeps the machine on it. After the
// motion's end, that is the plain LQR of the target.
class TvlqrTracker : public runtime::TrackerParameters {
 public:
  TvlqrTracker(const MotionTask& task, Motion motion,
               double entry_distance = 0);

  // A motion with no gains, which the law follows.
  explicit TvlqrTracker(Motion motion)
      : TrackerParameters{}, motion_(std::move(motion)) {
    duration = motion_.duration;
  }

  const Motion& motion() const { return motion_; }
  const std::vector<Eigen::MatrixXd>& gains() const { return gains_; }

 private:
  Motion motion_;
  std::vector<Eigen::MatrixXd> gains_;
};

// Whether the nominal model gets up, inside the joints' limits.
bool GetsUp(const MotionTask& task, const TvlqrTracker& tracker);

// The share of five perturbed models that get up too.
double RobustShare(const MotionTask& task, const TvlqrTracker& tracker);

// Makes each retry as different as the model itself still gets up with, since
// an attempt may also fail by chance.
void ChooseVariations(const MotionTask& task, TvlqrTracker& tracker);

// The largest distance from its start from which every sampled run gets up.
double EntryDistance(const MotionTask& task, const TvlqrTracker& tracker);

}  // namespace kinshape
