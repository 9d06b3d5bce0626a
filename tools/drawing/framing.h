#pragma once

#include <Eigen/Geometry>

#include "drawing/drawing_api.h"

namespace kinshape {

// The region that a machine moves in, and a camera that holds all of it.
class Framing {
 public:
  // Adds the moving parts in the pose of `data`.
  void IncludeMachine(const mjModel* model, const mjData* data);

  // Adds the fixed parts, such as pylons, that are not far beyond the motion.
  void IncludeSurroundings(const mjModel* model, const mjData* data);

  // For a machine of this size that travels: makes the region a box around it,
  // which moves only when `point` nears its edge.
  void KeepUpWith(const Point& point, double size);

  const Eigen::AlignedBox3d& box() const { return box_; }
  double radius() const { return 0.5 * box_.diagonal().norm(); }

  // Turns the camera to face the plane that the hinges swing in, or to look
  // from aside and above if one of them is vertical.
  static void Aim(const mjModel* model, const mjData* data, mjvCamera& camera);

  // Moves the camera, without turning it, until the whole box is in view.
  void Fit(const mjModel* model, double aspect, mjvCamera& camera) const;

 private:
  Eigen::AlignedBox3d box_;
};

// The camera's right, up and forward directions, as columns.
Eigen::Matrix3d CameraAxes(const mjvCamera& camera);

// The part of the camera's elevation, in radians, that is made by shifting its
// lens and not by tilting it, which keeps upright things upright.
double LensShift(const mjvCamera& camera);

}  // namespace kinshape
