#pragma once

#include <Eigen/Core>

namespace kinshape {

// A joint and all that is fixed to it, in world axes at the reference pose.
struct Link {
  int parent = -1;
  bool hinge = true;
  Eigen::Vector3d axis;
  Eigen::Vector3d offset;  // Of the anchor from the parent's anchor.
  double reference = 0;
  double armature = 0;
  double stiffness = 0;
  double spring_rest = 0;
  double mass = 0;
  Eigen::Vector3d center = Eigen::Vector3d::Zero();   // From the anchor.
  Eigen::Matrix3d inertia = Eigen::Matrix3d::Zero();  // About the centre.
};

}  // namespace kinshape
