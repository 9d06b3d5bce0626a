#include "kinshape/plant/geometry.h"

#include <array>
#include <cmath>

namespace kinshape {

// Yaw is taken off first, so that the other two are right at any pitch.
std::vector<double> RollPitchYaw(const mjtNum* quaternion) {
  std::array<mjtNum, 9> r{};
  mju_quat2Mat(r.data(), quaternion);
  const double yaw = std::atan2(r[3], r[0]);
  const double c = std::cos(yaw);
  const double s = std::sin(yaw);
  return {std::atan2(s * r[2] - c * r[5], c * r[4] - s * r[1]),
          std::atan2(-r[6], c * r[0] + s * r[3]), yaw};
}

Point FarthestPoint(const mjModel* model, int geom, const Point& direction) {
  const Point size = PointAt(model->geom_size, geom);
  const Point end(0, 0, std::copysign(size[1], direction[2]));
  switch (model->geom_type[geom]) {
    case mjGEOM_SPHERE:
      return size[0] * direction;
    case mjGEOM_CAPSULE:
      return size[0] * direction + end;
    case mjGEOM_CYLINDER:
      return size[0] * Point(direction[0], direction[1], 0).normalized() + end;
    case mjGEOM_ELLIPSOID:
      return size.cwiseProduct(size.cwiseProduct(direction).normalized());
    case mjGEOM_MESH: {
      const int mesh = model->geom_dataid[geom];
      Point farthest = Point::Zero();
      for (int i = 0; i < model->mesh_vertnum[mesh]; ++i) {
        const float* xyz =
            Row<3>(model->mesh_vert, model->mesh_vertadr[mesh] + i);
        const Point vertex(xyz[0], xyz[1], xyz[2]);
        if (i == 0 || vertex.dot(direction) > farthest.dot(direction))
          farthest = vertex;
      }
      return farthest;
    }
    default:
      return size.binaryExpr(direction, [](double half, double sign) {
        return std::copysign(half, sign);
      });
  }
}

}  // namespace kinshape
