#include "viewer/shadows.h"

#include <algorithm>
#include <array>
#include <span>

namespace kinshape::viewer {
namespace {

using GeomAxes = Eigen::Map<Eigen::Matrix<float, 3, 3, Eigen::RowMajor>>;

Eigen::Vector3f LightDirection(const mjvScene& scene) {
  for (const mjvLight& light : std::span(scene.lights, scene.nlight)) {
    if (!light.headlight) return Eigen::Vector3f(light.dir).normalized();
  }
  return -Eigen::Vector3f::UnitZ();
}

bool IsSolid(const mjvGeom& geom) {
  return geom.type >= mjGEOM_SPHERE && geom.type <= mjGEOM_MESH &&
         geom.rgba[3] > 0.5;
}

}  // namespace

void AddShadows(mjvScene& scene, double lift) {
  constexpr std::array<float, 4> kShade{0, 0, 0, 0.1F};
  const Eigen::Vector3f light = LightDirection(scene);
  const std::span geoms(scene.geoms, scene.ngeom);
  for (mjvGeom& plane : geoms) {
    const Eigen::Vector3f normal = GeomAxes(plane.mat).col(2);
    if (plane.type != mjGEOM_PLANE || normal.dot(light) > -0.1) continue;
    // A little thickness is left, so that back faces are still told apart.
    const Eigen::Matrix3f flatten =
        Eigen::Matrix3f::Identity() -
        0.9999F / normal.dot(light) * light * normal.transpose();
    const Eigen::Vector3f origin(plane.pos);
    for (mjvGeom& solid : geoms) {
      const Eigen::Vector3f offset = Eigen::Vector3f(solid.pos) - origin;
      if (!IsSolid(solid) || offset.dot(normal) <= 0 ||
          scene.ngeom == scene.maxgeom)
        continue;
      mjvGeom& shadow = scene.geoms[scene.ngeom++];
      mjv_initGeom(&shadow, solid.type, nullptr, nullptr, nullptr,
                   kShade.data());
      shadow.category = mjCAT_DECOR;
      shadow.dataid = solid.dataid;
      shadow.specular = 0;
      std::copy_n(solid.size, 3, shadow.size);
      GeomAxes(shadow.mat).noalias() = flatten * GeomAxes(solid.mat);
      Eigen::Map<Eigen::Vector3f>(shadow.pos).noalias() =
          origin + flatten * offset + static_cast<float>(lift) * normal;
    }
  }
}

}  // namespace kinshape::viewer
