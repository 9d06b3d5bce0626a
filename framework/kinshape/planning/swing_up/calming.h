// The design of calming, whose feedback is in runtime/c99/calming.h.
#pragma once

#include <vector>

#include "kinshape/planning/task.h"
#include "kinshape/support/parallel.h"

namespace kinshape {

// Where the machine hangs, with the joints that gravity leaves alone at their
// targets. A hinge with limits may give it on two turns, and they may lie
// outside those limits. Empty if it hangs nowhere.
std::vector<Vector> RestPoses(const MotionTask& task);

// `task` must outlive it.
class Calming : public runtime::CalmingParameters {
 public:
  // Chooses the spring and the damper that end small swings soonest, and no
  // rhythms.
  Calming(const MotionTask& task, const Vector& rest);

  // The numbers are the logarithms of the spring, the damper and the two fades,
  // followed by the amplitudes of each input's rhythms.
  static constexpr int kLogarithms = 4;
  const std::vector<double>& numbers() const { return numbers_; }
  Calming With(const std::vector<double>& numbers) const;

  // The logarithm of the spring that a rhythm of amplitude one stretches by a
  // natural unit.
  double MatchingSpring() const;

  Vector rest() const {
    return Eigen::Map<const Vector>(pose, task_->joints());
  }
  // How fast the constructor's spring and damper end a small swing (1/s).
  double decay() const { return decay_; }

  Vector Input(const Vector& q, const Vector& v, Dynamics& dynamics) const;

 private:
  // Returns the gain of the spring and the damper.
  Eigen::MatrixXd SetNumbers(const std::vector<double>& numbers);

  const MotionTask* task_;
  double decay_ = -kInfinity;
  // What gives each driven joint a unit acceleration for a unit of its travel.
  Eigen::MatrixXd unit_gain_;
  std::vector<double> numbers_;
};

// The longest that calming should take, in natural units.
inline constexpr double kCalmingTime = 45;

// Returns `calming` with the numbers that bring the model soonest from sampled
// states to within `entry` of rest, inside the joints' limits.
Calming TuneCalming(const MotionTask& task, const Calming& calming,
                    double entry, const ParallelOptions& parallel);

}  // namespace kinshape
