#include "kinshape/plant/base/rotors.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>

namespace kinshape {
namespace {

bool Collides(const mjModel* model, int geom) {
  const auto paired = [&](const int* geoms) {
    return std::count(geoms, geoms + model->npair, geom) > 0;
  };
  return (model->geom_contype[geom] | model->geom_conaffinity[geom]) != 0 ||
         paired(model->pair_geom1) || paired(model->pair_geom2);
}

// The mean distance of a geom's rim from the axis, or zero if it is not round.
double RimRadius(const mjModel* model, const mjData* data, int geom,
                 const Rotor& rotor) {
  constexpr int kDirections = 23;  // It shares no factor with a mesh's facets.
  const Eigen::Matrix3d axes = AxesAt(data->geom_xmat, geom);
  const Point offset = PointAt(data->geom_xpos, geom) - rotor.center;
  const Point across = rotor.axis.unitOrthogonal();
  Eigen::Array<double, kDirections, 1> reach;
  for (int i = 0; i < kDirections; ++i) {
    const double angle = 2 * std::numbers::pi * i / kDirections;
    const Point out =
        std::cos(angle) * across + std::sin(angle) * rotor.axis.cross(across);
    reach[i] = out.dot(
        offset + axes * FarthestPoint(model, geom, axes.transpose() * out));
  }
  return reach.minCoeff() > 0.9 * reach.maxCoeff() ? reach.mean() : 0;
}

// The tyre is the largest round shape, and one that collides comes first.
void FindTyre(const mjModel* model, const mjData* data, Rotor& rotor) {
  for (int geom = 0; geom < model->ngeom; ++geom) {
    if (model->body_weldid[model->geom_bodyid[geom]] !=
        model->jnt_bodyid[rotor.joint])
      continue;
    const double radius = RimRadius(model, data, geom, rotor);
    const bool collides = Collides(model, geom);
    if (radius == 0 ||
        std::pair(collides, radius) <= std::pair(rotor.collides, rotor.radius))
      continue;
    rotor.radius = radius;
    rotor.collides = collides;
    rotor.center +=
        rotor.axis.dot(PointAt(data->geom_xpos, geom) - rotor.center) *
        rotor.axis;
  }
}

}  // namespace

std::vector<Rotor> FindRotors(const mjModel* model, const mjData* data,
                              bool carriers) {
  std::vector<Rotor> rotors;
  for (int joint = 0; joint < model->njnt; ++joint) {
    const int dof = model->jnt_dofadr[joint];
    const int body = model->jnt_bodyid[joint];
    const mjtNum* range = Row<2>(model->jnt_range, joint);
    const bool carries = std::count(model->dof_parentid,
                                    model->dof_parentid + model->nv, dof) > 0;
    const bool last =
        joint + 1 == model->body_jntadr[body] + model->body_jntnum[body];
    if (model->jnt_type[joint] != mjJNT_HINGE ||
        (carries && !(carriers && last)) ||
        (model->jnt_limited[joint] &&
         range[1] - range[0] < 8 * std::numbers::pi))
      continue;
    const Point axis = PointAt(data->xaxis, joint);
    const Point anchor = PointAt(data->xanchor, joint);
    const Point arm =
        PointAt(carries ? data->xipos : data->subtree_com, body) - anchor;
    double inertia = 0;
    for (int part = body; part < model->nbody; ++part) {
      if (model->body_weldid[part] == body)
        inertia += PointAt(model->body_inertia, part).maxCoeff();
    }
    // The centre of mass lies within a fifth of the radius of gyration.
    if (25 * model->body_subtreemass[body] * arm.cross(axis).squaredNorm() >
        inertia)
      continue;
    rotors.push_back({joint, axis, anchor + arm.dot(axis) * axis});
    FindTyre(model, data, rotors.back());
  }
  return rotors;
}

std::optional<double> FindFloor(const mjModel* model, const mjData* data,
                                const Point& point) {
  std::optional<double> floor;
  for (int geom = 0; geom < model->ngeom; ++geom) {
    const Eigen::Matrix3d axes = AxesAt(data->geom_xmat, geom);
    if (MovingBodyOf(model, model->geom_bodyid[geom]) != 0 ||
        !Collides(model, geom) || axes(2, 2) < std::cos(kAskew))
      continue;
    const Point center = PointAt(data->geom_xpos, geom);
    const Point half = PointAt(model->geom_size, geom);
    const Point local = axes.transpose() * (point - center);
    const bool box = model->geom_type[geom] == mjGEOM_BOX && local.z() > 0 &&
                     std::abs(local.x()) < half.x() &&
                     std::abs(local.y()) < half.y();
    if (box || model->geom_type[geom] == mjGEOM_PLANE)
      floor = std::max(floor.value_or(-kInfinity),
                       center.z() + (box ? half.z() : 0));
  }
  return floor;
}

}  // namespace kinshape
