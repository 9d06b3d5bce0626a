#include "drawing/framing.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "drawing/pose.h"

namespace kinshape {
namespace {

constexpr double kDegree = std::numbers::pi / 180;

Eigen::AlignedBox3d GeomBox(const mjModel* model, const mjData* data,
                            int geom) {
  const Point size = PointAt(model->geom_size, geom);
  Point half = Point::Constant(model->geom_rbound[geom]);
  const int type = model->geom_type[geom];
  if (type == mjGEOM_BOX || type == mjGEOM_ELLIPSOID) half = size;
  if (type == mjGEOM_CAPSULE || type == mjGEOM_CYLINDER)
    half = {size[0], size[0], size[0] + size[1]};
  half = AxesAt(data->geom_xmat, geom).cwiseAbs() * half;
  return {PointAt(data->geom_xpos, geom) - half,
          PointAt(data->geom_xpos, geom) + half};
}

}  // namespace

void Framing::IncludeMachine(const mjModel* model, const mjData* data) {
  for (int geom = 0; geom < model->ngeom; ++geom) {
    if (GeomMoves(model, geom)) box_.extend(GeomBox(model, data, geom));
  }
  for (const BareLink& link : BareLinks(model, data))
    box_.extend(link.anchor).extend(link.end);
}

// Takes in the fixed parts near the motion. A scene puts those that should not
// be framed, such as a long rail, into group 1.
void Framing::IncludeSurroundings(const mjModel* model, const mjData* data) {
  const Eigen::AlignedBox3d motion = box_;
  for (int geom = 0; geom < model->ngeom; ++geom) {
    if (GeomMoves(model, geom) || model->geom_type[geom] == mjGEOM_PLANE)
      continue;
    const Eigen::AlignedBox3d part = GeomBox(model, data, geom);
    if (motion.merged(part).diagonal().norm() <
            3.5 * motion.diagonal().norm() &&
        model->geom_group[geom] != 1)
      box_.extend(part);
  }
}

void Framing::KeepUpWith(const Point& point, double size) {
  const Point center = box_.isEmpty() ? point : Point(box_.center());
  const Point slack = Point::Constant(0.3 * size);
  const Point moved = center.cwiseMax(point - slack).cwiseMin(point + slack);
  const Point half = Point::Constant(0.65 * size);
  box_ = {moved - half, moved + half};
}

void Framing::Aim(const mjModel* model, const mjData* data, mjvCamera& camera) {
  Point hinges = Point::Zero();
  for (int joint = 0; joint < model->njnt; ++joint) {
    if (model->jnt_type[joint] == mjJNT_HINGE)
      hinges += PointAt(data->xaxis, joint).cwiseAbs();
  }
  // A machine that leaves one vertical plane is seen from above, at an angle.
  const bool spatial = model->jnt_type[0] == mjJNT_FREE || hinges[2] > 0.5 ||
                       std::min(hinges[0], hinges[1]) > 0.5;
  camera.azimuth = (hinges[0] > hinges[1] ? 180 : 90) + (spatial ? 55 : 0);
  camera.elevation = spatial ? -25 : -8;
}

double LensShift(const mjvCamera& camera) {
  // The shift fades to zero as the elevation goes from 30 to 60 degrees.
  const double steepness = std::abs(camera.elevation);
  return std::copysign(std::clamp(60 - steepness, 0.0, steepness),
                       camera.elevation) *
         kDegree;
}

Eigen::Matrix3d CameraAxes(const mjvCamera& camera) {
  const double azimuth = camera.azimuth * kDegree;
  const double elevation = camera.elevation * kDegree;
  const Point forward(std::cos(elevation) * std::cos(azimuth),
                      std::cos(elevation) * std::sin(azimuth),
                      std::sin(elevation));
  const Point right(std::sin(azimuth), -std::cos(azimuth), 0);
  return (Eigen::Matrix3d() << right, right.cross(forward), forward).finished();
}

void Framing::Fit(const mjModel* model, double aspect,
                  mjvCamera& camera) const {
  const double opening = 0.85 * std::tan(model->vis.global.fovy * kDegree / 2);
  const Eigen::Matrix3d axes = CameraAxes(camera);
  Eigen::Map<Point>(camera.lookat) = box_.center();
  camera.distance = 0;
  for (int corner = 0; corner < 8; ++corner) {
    const Point seen =
        axes.transpose() *
        (box_.corner(static_cast<Eigen::AlignedBox3d::CornerType>(corner)) -
         box_.center());
    camera.distance =
        std::max(camera.distance,
                 std::max(std::abs(seen[0]) / aspect,
                          std::abs(seen[1]) / std::cos(LensShift(camera))) /
                         opening -
                     seen[2]);
  }
}

}  // namespace kinshape
