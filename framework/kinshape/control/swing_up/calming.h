// Taking the speed out of a machine that has fallen.
#pragma once

#include <utility>
#include <vector>

#include "kinshape/control/dynamics.h"
#include "kinshape/control/swing_up/task.h"

namespace kinshape {

// Where the machine hangs, with the joints that gravity leaves alone at their
// targets. A hinge with limits may give it on two turns, and they may lie
// outside those limits. Empty if it hangs nowhere.
std::vector<Vector> RestPoses(const SwingTask& task);

// A spring and a damper on the driven joints only take energy out. But they may
// hardly feel a swing of the whole, as at an acrobot's elbow, so the driven
// joints can also move in time with that swing, once or twice a period, as a
// child on a swing does. `task` must outlive it.
class Calming {
 public:
  // The spring and the damper alone, as they suit small swings.
  Calming(const SwingTask& task, const Vector& pose);

  // The logarithms of the spring, the damper, and the two sizes of swing under
  // which the rhythms fade; then kRhythms amplitudes for each input.
  static constexpr int kLogarithms = 4;
  static constexpr int kRhythms = 5;
  const std::vector<double>& numbers() const { return numbers_; }
  Calming With(const std::vector<double>& numbers) const;

  // The logarithm of the spring that an amplitude of one stretches by a natural
  // unit.
  double MatchingSpring() const;

  const Vector& pose() const { return pose_; }
  const Vector& holding_input() const { return holding_input_; }
  // How fast the first spring and damper end a small swing (1/s).
  double decay() const { return decay_; }
  // The potential energy of the target above the pose.
  double climb() const { return climb_; }

  double floor() const { return floor_; }
  const Vector& holding_force() const { return holding_force_; }
  const Vector& free_part() const { return free_part_; }
  const Eigen::MatrixXd& gain() const { return gain_; }
  const Eigen::Vector2d& fades() const { return fades_; }
  Eigen::MatrixXd rhythms() const { return rhythms_; }

  // These need `dynamics` at q, and allocate nothing.
  double Height(const Vector& q, const Dynamics& dynamics) const;
  // The free joint's momentum and the force on it, in natural units. They are a
  // quarter period apart.
  std::pair<double, double> Swing(const Vector& v,
                                  const Dynamics& dynamics) const;
  Vector Input(const Vector& q, const Vector& v,
               const Dynamics& dynamics) const;

 private:
  void SetNumbers(const std::vector<double>& numbers);

  const SwingTask* task_;
  Vector pose_;
  Vector holding_input_;
  Vector holding_force_;
  double floor_ = 0;
  double climb_ = 0;
  double decay_ = 0;
  // What gives each driven joint a unit acceleration for a unit of its travel.
  Eigen::MatrixXd unit_gain_;
  // Takes a force to its free part, in natural units.
  Vector free_part_;
  std::vector<double> numbers_;
  Eigen::MatrixXd gain_;
  Eigen::Vector2d fades_;
  Eigen::Matrix<double, Eigen::Dynamic, kRhythms> rhythms_;
};

}  // namespace kinshape
