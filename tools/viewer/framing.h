#pragma once

#include <Eigen/Geometry>

#include "viewer/drawing_api.h"

namespace kinshape::viewer {

// The region that a machine moves in, and a camera that holds all of it.
class Framing {
 public:
  // Adds the moving parts in the pose of `data`. Returns whether the region
  // grew.
  bool IncludeMachine(const mjModel* model, const mjData* data);

  // Adds the fixed parts that are not much larger than the motion, such as
  // pylons.
  void IncludeSurroundings(const mjModel* model, const mjData* data);

  const Eigen::AlignedBox3d& box() const { return box_; }
  double radius() const { return 0.5 * box_.diagonal().norm(); }

  // Turns the camera to face the plane that the hinges swing in.
  static void Aim(const mjModel* model, const mjData* data, mjvCamera& camera);

  // Keeps the camera's direction.
  void Fit(const mjModel* model, double aspect, mjvCamera& camera) const;

 private:
  Eigen::AlignedBox3d box_;
};

// The camera's right, up and forward directions, as columns.
Eigen::Matrix3d CameraAxes(const mjvCamera& camera);

// Where a body's link would end if it had no shape: as far beyond its centre of
// mass as that is from its joint.
Point BareLinkEnd(const mjModel* model, const mjData* data, int body);

}  // namespace kinshape::viewer
