#include "kinshape/plant/base/base.h"

#include <array>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

namespace kinshape {

using Eigen::Matrix3d;
using Eigen::Vector3d;

const char* Name(BaseKind kind) {
  constexpr std::array kNames{"fixed", "free", "rolling", "pivot"};
  return kNames[static_cast<int>(kind)];
}

std::string Describe(const Base& base) {
  if (base.kind == BaseKind::kFixed) {
    return base.label.empty() ? "the base is fixed"
                              : base.label + " is fixed to the world";
  }
  if (base.kind == BaseKind::kFree) return base.label + " is flying free";
  if (base.kind == BaseKind::kPivot)
    return base.label + " pivots on " + (base.corner ? "a corner" : "an edge");
  return fmt::format(
      "{} is rolling on the wheels '{}' and '{}', of radius {:.4g} m and "
      "{:.4g} m apart",
      base.label, base.wheels[0].name, base.wheels[1].name, base.size,
      std::abs(base.wheels[0].left - base.wheels[1].left));
}

BasePose::BasePose(const Base& base, const double* q)
    : axes_(base.axes), anchor_(base.axes * Vector3d(q)) {
  const Matrix3d yawed =
      axes_ * Matrix3d(Eigen::AngleAxisd(q[kYaw], Vector3d::UnitZ()));
  const Matrix3d rolled =
      yawed * Matrix3d(Eigen::AngleAxisd(q[kRoll], Vector3d::UnitX()));
  const Matrix3d pitched =
      rolled * Matrix3d(Eigen::AngleAxisd(q[kPitch], Vector3d::UnitY()));
  const Matrix3d turn = pitched * axes_.transpose();
  hinges_ << axes_.col(2), yawed.col(0), rolled.col(1);
  attitude_ = turn * base.attitude;
  arm_ = turn * (base.origin - base.anchor);
}

void BasePose::ReadPosition(const Base& base, const double* qpos, double* q) {
  const Matrix3d turn =
      Eigen::Quaterniond(qpos[3], qpos[4], qpos[5], qpos[6]).normalized() *
      base.attitude.transpose();
  Vector3d::Map(q) = base.axes.transpose() *
                     (Vector3d(qpos) - turn * (base.origin - base.anchor));
  const Matrix3d r = base.axes.transpose() * Matrix3d(turn * base.axes);
  q[kYaw] = std::atan2(-r(0, 1), r(1, 1));
  q[kRoll] = std::atan2(r(2, 1), std::hypot(r(0, 1), r(1, 1)));
  q[kPitch] = std::atan2(-r(2, 0), r(2, 2));
}

void BasePose::WritePosition(double* qpos) const {
  const Eigen::Quaterniond turn(attitude_);
  Vector3d::Map(qpos) = anchor_ + arm_;
  qpos[3] = turn.w();
  Vector3d::Map(qpos + 4) = turn.vec();
}

// MuJoCo has the origin's velocity in the world's frame, and the angular
// velocity in the body's.
void BasePose::ReadVelocity(const double* qvel, double* v) const {
  const Vector3d spin = attitude_ * Vector3d(qvel + 3);
  Vector3d::Map(v) = axes_.transpose() * (Vector3d(qvel) - spin.cross(arm_));
  Vector3d::Map(v + 3) = hinges_.inverse() * spin;
}

void BasePose::WriteVelocity(const double* v, double* qvel) const {
  const Vector3d spin = hinges_ * Vector3d(v + 3);
  Vector3d::Map(qvel) = axes_ * Vector3d(v) + spin.cross(arm_);
  Vector3d::Map(qvel + 3) = attitude_.transpose() * spin;
}

void BasePose::ReadAcceleration(const double* v, const double* qacc,
                                double* a) const {
  const Vector3d yawing = v[kYaw] * hinges_.col(0);
  const Vector3d rolling = v[kRoll] * hinges_.col(1);
  const Vector3d pitching = v[kPitch] * hinges_.col(2);
  const Vector3d spin = yawing + rolling + pitching;
  const Vector3d angular = attitude_ * Vector3d(qacc + 3);
  Vector3d::Map(a) = axes_.transpose() * (Vector3d(qacc) - angular.cross(arm_) -
                                          spin.cross(spin.cross(arm_)));
  Vector3d::Map(a + 3) =
      hinges_.inverse() *
      (angular - yawing.cross(rolling) - (yawing + rolling).cross(pitching));
}

void BasePose::ReadForce(const double* qfrc, double* force) const {
  const Vector3d push(qfrc);
  const Vector3d torque = attitude_ * Vector3d(qfrc + 3) + arm_.cross(push);
  Vector3d::Map(force) = axes_.transpose() * push;
  Vector3d::Map(force + 3) = hinges_.transpose() * torque;
}

void BasePose::WriteForce(const double* force, double* qfrc) const {
  const Vector3d push = axes_ * Vector3d(force);
  const Vector3d torque = hinges_.inverse().transpose() * Vector3d(force + 3);
  Vector3d::Map(qfrc) = push;
  Vector3d::Map(qfrc + 3) = attitude_.transpose() * (torque - arm_.cross(push));
}

}  // namespace kinshape
