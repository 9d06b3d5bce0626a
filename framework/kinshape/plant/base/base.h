// How the root body of a scene is held, and the coordinates that stand for its
// free joint.
#pragma once

#include <string>
#include <vector>

#include "kinshape/sdk/types.h"

namespace kinshape {

enum class BaseKind { kFixed, kFree, kRolling, kPivot };

// The scenario's word for it.
const char* Name(BaseKind kind);

struct Wheel {
  std::string name;  // That of its joint.
  int coordinate;
  int body;
  double sign;  // It is 1 if a positive turn rolls forwards, and else -1.
  double radius;
  double left;  // How far it is to the left of the anchor.
};

// A free joint stands first in a scene's q, as these six coordinates. The first
// three are the place of the anchor along the base's axes. The attitude is the
// one that the file draws, turned by yaw, then roll, then pitch.
enum BaseCoordinate { kForward, kLeft, kUp, kYaw, kRoll, kPitch, kBaseSize };

// Vectors are in the world's frame, with the machine as the file draws it.
struct Base {
  BaseKind kind = BaseKind::kFixed;
  std::string label = {};  // Of the root body. It is empty if there is none.
  int body = 0;
  // How many coordinates come before the file's hinges and slides. They are
  // the six of a free joint, or the hinges that were added for a pivot.
  int coordinates = 0;
  bool corner = false;  // The pivot is a point, and no edge.
  // The columns point forwards, left and up. An axle or an edge points left.
  Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();
  // The middle of the axle, the pivot, or else the body's origin.
  Eigen::Vector3d anchor = Eigen::Vector3d::Zero();
  Eigen::Vector3d origin = Eigen::Vector3d::Zero();
  Eigen::Matrix3d attitude = Eigen::Matrix3d::Identity();
  double height = 0;  // Of the anchor, when the machine stands on its floor.
  double size = 0;    // A wheel's radius, or from a pivot to the mass.
  std::vector<Wheel> wheels = {};

  bool has_free_joint() const { return coordinates == kBaseSize; }
  bool on_floor() const { return has_free_joint() && kind != BaseKind::kFree; }
};

// Says in a sentence how the base is held.
std::string Describe(const Base& base);

// Converts between the six coordinates and MuJoCo's free joint, at one pose.
// Each pointer is to the first entry of an array of one or the other. The
// rates have no meaning at a roll of a quarter turn.
class BasePose {
 public:
  BasePose(const Base& base, const double* q);

  static void ReadPosition(const Base& base, const double* qpos, double* q);
  void WritePosition(double* qpos) const;

  void ReadVelocity(const double* qvel, double* v) const;
  void WriteVelocity(const double* v, double* qvel) const;

  void ReadAcceleration(const double* v, const double* qacc, double* a) const;

  void ReadForce(const double* qfrc, double* force) const;
  void WriteForce(const double* force, double* qfrc) const;

 private:
  Eigen::Matrix3d axes_;
  Eigen::Matrix3d attitude_;
  Eigen::Matrix3d hinges_;  // The axes of yaw, roll and pitch, as columns.
  Eigen::Vector3d anchor_;
  Eigen::Vector3d arm_;  // From the anchor to the body's origin.
};

}  // namespace kinshape
