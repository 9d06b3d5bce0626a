// The readings of a balancer's gyroscope and accelerometer, and the lean that
// the run-time controller's filter makes of them.
#pragma once

#include <cmath>

#include "kinshape/loop/setup.h"
#include "kinshape/runtime/c99.h"
#include "kinshape/support/random.h"

namespace kinshape {

// The sensor is taken to move as it would if the wheels did not slip.
class SimulatedImu {
 public:
  explicit SimulatedImu(const RunSetup& setup)
      : imu_(*setup.effects.imu),
        filter_{1, setup.plant.scene->base().size, imu_.height},
        random_(setup.effects.seed, 2) {}

  // Replaces the true lean and its rate by the filter's.
  void Measure(double time, bool idle, Vector& q, Vector& v) {
    constexpr double kGravity = 9.81;
    const Eigen::Vector2d forward(std::cos(q[kLean]), -std::sin(q[kLean]));
    const Eigen::Vector2d up(-forward[1], forward[0]);
    const Eigen::Vector2d velocity =
        Eigen::Vector2d(v[kTravel] + filter_.radius * v[kLean], 0) +
        imu_.height * v[kLean] * forward;
    const double seconds = time - time_;
    Eigen::Vector2d force(0, kGravity);
    if (seconds > 0) force += (velocity - velocity_) / seconds;
    const Eigen::Vector3d readings(
        v[kLean] + imu_.gyro_bias + imu_.gyro_noise * random_.Normal(),
        force.dot(forward) + imu_.accelerometer_noise * random_.Normal(),
        force.dot(up) + imu_.accelerometer_noise * random_.Normal());
    time_ = time;
    velocity_ = velocity;
    state_.idle = idle;
    q[kLean] = runtime::EstimateLean(&filter_, &state_, seconds,
                                     readings.data(), q[kTravel]);
    v[kLean] = state_.lean_rate;
  }

 private:
  Imu imu_;
  runtime::ImuParameters filter_;
  Random random_;
  runtime::controller_state state_{};
  double time_ = 0;
  Eigen::Vector2d velocity_{0, 0};  // Forwards and upwards, at that time.
};

}  // namespace kinshape
