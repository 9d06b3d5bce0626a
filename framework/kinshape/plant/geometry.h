// Points and shapes of a MuJoCo model, as Eigen's types.
#pragma once

#include <vector>

#include "kinshape/plant/mujoco_api.h"

namespace kinshape {

using Point = Eigen::Vector3d;

inline Point PointAt(const mjtNum* array, int index) {
  return Point(Row<3>(array, index));
}

inline Eigen::Matrix3d AxesAt(const mjtNum* array, int index) {
  return Eigen::Matrix3d(Row<9>(array, index)).transpose();
}

// The angles of a URDF's `rpy` for a unit quaternion (w, x, y, z).
std::vector<double> RollPitchYaw(const mjtNum* quaternion);

// The support function of a geom: its farthest point along `direction`, with
// both in the geom's frame.
Point FarthestPoint(const mjModel* model, int geom, const Point& direction);

}  // namespace kinshape
