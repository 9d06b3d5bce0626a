#include "viewer/decor.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "drawing/axis.h"
#include "drawing/framing.h"

namespace kinshape::viewer {
namespace {

// The sky and the floor end this many radii of the machine away.
constexpr double kHorizon = 40;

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

// Projects each solid onto a plane, `lift` above it. Unlike a shadow map this
// gives exact edges.
void AddShadows(mjvScene& scene, std::span<mjvGeom> solids,
                const Eigen::Vector3f& origin, const Eigen::Vector3f& normal,
                double lift) {
  constexpr Color kShade{0, 0, 0, 0.1F};
  const Eigen::Vector3f light = LightDirection(scene);
  if (normal.dot(light) > -0.1) return;
  // The factor 0.9999 leaves some thickness, so back faces can be culled.
  const Eigen::Matrix3f flatten =
      Eigen::Matrix3f::Identity() -
      0.9999F / normal.dot(light) * light * normal.transpose();
  for (mjvGeom& solid : solids) {
    const Eigen::Vector3f offset = Eigen::Vector3f(solid.pos) - origin;
    if (!IsSolid(solid) || offset.dot(normal) <= 0 ||
        scene.ngeom == scene.maxgeom)
      continue;
    mjvGeom& shadow = scene.geoms[scene.ngeom++];
    mjv_initGeom(&shadow, solid.type, nullptr, nullptr, nullptr, kShade.data());
    shadow.category = mjCAT_DECOR;
    shadow.dataid = solid.dataid;
    shadow.specular = 0;
    std::copy_n(solid.size, 3, shadow.size);
    GeomAxes(shadow.mat).noalias() = flatten * GeomAxes(solid.mat);
    Eigen::Map<Eigen::Vector3f>(shadow.pos).noalias() =
        origin + flatten * offset + static_cast<float>(lift) * normal;
  }
}

// A shape that is nearly black and glows brightly has one colour in any light.
mjvGeom* AddFlat(mjvScene& scene, mjtGeom type, double width, const Point& from,
                 const Point& to, Color color) {
  constexpr float kGlow = 100;
  for (int i = 0; i < 3; ++i) color[i] /= kGlow;
  mjvGeom* geom = AddLink(scene, type, width, from, to, color);
  if (geom != nullptr) {
    geom->emission = kGlow;
    geom->specular = 0;
  }
  return geom;
}

// The sky is a stack of wide bands, which grow paler towards the horizon.
void AddSky(mjvScene& scene, const mjvCamera& camera, double radius) {
  constexpr int kBands = 40;
  constexpr Color kHigh{0.66F, 0.77F, 0.93F, 1};
  constexpr Color kLow{0.95F, 0.96F, 0.98F, 1};
  const Eigen::Matrix3d axes = CameraAxes(camera);
  const double depth = camera.distance + kHorizon * radius;
  const Point middle =
      Point(camera.lookat) + (depth - camera.distance) * axes.col(2);
  const double step = 0.6 * depth / kBands;
  for (int band = 0; band < kBands; ++band) {
    const Point at = middle + (band + 0.5 - kBands / 2.0) * step * axes.col(1);
    Color color;
    const auto share = static_cast<float>(std::clamp(
        5 * (at - middle + depth * axes.col(2)).z() / depth, 0.0, 1.0));
    for (int i = 0; i < 4; ++i) color[i] = std::lerp(kLow[i], kHigh[i], share);
    if (mjvGeom* box =
            AddFlat(scene, mjGEOM_CYLINDER, 1, at - step * axes.col(2),
                    at + step * axes.col(2), color)) {
      box->type = mjGEOM_BOX;
      GeomAxes(box->mat) << axes.col(0).cast<float>(),
          axes.col(1).cast<float>(), -axes.col(2).cast<float>();
      Eigen::Vector3f::Map(box->size) =
          Point(5 * depth, 0.501 * step, 1e-3 * step).cast<float>();
    }
  }
}

// The grid is fixed in the world, so it shows how a machine travels.
void AddFloor(mjvScene& scene, const Point& ground, double radius) {
  constexpr int kLines = 8;
  const Point up = Point::UnitZ();
  AddFlat(scene, mjGEOM_CYLINDER, kHorizon * radius,
          ground - 0.01 * radius * up, ground - 0.004 * radius * up,
          {0.88F, 0.89F, 0.91F, 1});
  const double step = RoundStep(0.5 * radius);
  Point corner = step * (ground / step).array().round();
  corner.z() = ground.z();
  for (int i = -kLines; i <= kLines; ++i) {
    for (int j = -kLines; j <= kLines; ++j) {
      for (const int axis : {0, 1}) {
        const Point from = corner + step * Point(i, j, 0);
        const Point to = from + step * Point::Unit(axis);
        const auto near = static_cast<float>(
            1 - ((from + to) / 2 - ground).norm() / (kLines * step));
        if (near > 0)
          AddLink(scene, mjGEOM_LINE, 1, from, to,
                  {0.88F - 0.2F * near, 0.89F - 0.19F * near,
                   0.91F - 0.17F * near, 1});
      }
    }
  }
}

}  // namespace

mjvGeom* AddLink(mjvScene& scene, mjtGeom type, double width, const Point& from,
                 const Point& to, const Color& color) {
  if (scene.ngeom >= scene.maxgeom || !((to - from).norm() > 1e-9))
    return nullptr;
  mjvGeom* geom = &scene.geoms[scene.ngeom++];
  mjv_initGeom(geom, type, nullptr, nullptr, nullptr, color.data());
  geom->category = mjCAT_DECOR;
  Connect(geom, type, width, from, to);
  return geom;
}

void AddSun(mjvScene& scene) {
  mjvLight& sun = scene.lights[scene.nlight++] = scene.lights[0];
  sun.headlight = 0;
  Eigen::Vector3f::Map(sun.dir) = Eigen::Vector3f(-0.2F, 0.4F, -1).normalized();
  std::fill_n(sun.diffuse, 3, 0.55F);
  std::fill_n(sun.ambient, 3, 0.0F);
}

void AddStage(const mjModel* model, const mjvCamera& camera,
              const Point& ground, double radius, mjvScene& scene) {
  const std::span solids(scene.geoms, scene.ngeom);
  const double lift = 0.002 * radius;
  for (mjvGeom& plane : solids) {
    if (plane.type == mjGEOM_PLANE)
      AddShadows(scene, solids, Eigen::Vector3f(plane.pos),
                 GeomAxes(plane.mat).col(2), lift);
  }
  if (std::count(model->tex_type, model->tex_type + model->ntex,
                 mjTEXTURE_SKYBOX) == 0)
    AddSky(scene, camera, radius);
  // From below, the floor would hide the machine.
  if (std::ranges::count(solids, mjGEOM_PLANE, &mjvGeom::type) > 0 ||
      scene.camera[0].pos[2] < ground.z())
    return;
  AddFloor(scene, ground, radius);
  AddShadows(scene, solids, ground.cast<float>(), Eigen::Vector3f::UnitZ(),
             lift);
}

void AddArrow(mjvScene& scene, const Load& load, double size,
              const Point& eye) {
  constexpr Color kColor{0.84F, 0.1F, 0.12F, 1};
  constexpr int kPieces = 24;
  constexpr double kNearer = 0.4;
  const double share = load.vector.norm();
  const Point along = load.vector / share;
  const Point sight = (load.at - eye).normalized();
  std::vector<Point> line{load.at, load.at + 0.3 * size * load.vector};
  if (load.kind == Load::kTorque) {
    // The arc is centred above a level axis, or before an upright one.
    const Point side =
        std::abs(along.z()) < 0.7 ? Point::UnitZ() : Point(-sight);
    const Point middle =
        0.1 * size * (side - side.dot(along) * along).normalized();
    line.clear();
    for (int i = 0; i <= kPieces; ++i)
      line.emplace_back(load.at +
                        Eigen::AngleAxisd(1.5 * std::numbers::pi * share *
                                              (1.0 * i / kPieces - 0.5),
                                          along) *
                            middle);
  }
  const auto stroke = [&](const Point& from, const Point& to) {
    AddFlat(scene, mjGEOM_CAPSULE, kNearer * 0.006 * size,
            eye + kNearer * (from - eye), eye + kNearer * (to - eye), kColor);
  };
  for (std::size_t i = 1; i < line.size(); ++i) stroke(line[i - 1], line[i]);
  const Point back = size * std::min(0.04, 0.2 * share) *
                     (line[line.size() - 2] - line.back()).normalized();
  for (const double sign : {-0.6, 0.6})
    stroke(line.back(),
           line.back() + back +
               sign * back.norm() * back.cross(sight).normalized());
}

void AddFlame(mjvScene& scene, const Point& nozzle, const Point& reach,
              double width) {
  for (const auto& [share, color] :
       {std::pair{1.0, Color{1, 0.4F, 0.05F, 0.6F}},
        {0.6, Color{1, 0.9F, 0.3F, 1}}}) {
    if (mjvGeom* flame = AddLink(scene, mjGEOM_CYLINDER, share * width, nozzle,
                                 nozzle + share * reach, color)) {
      flame->type = mjGEOM_ELLIPSOID;
      flame->emission = 1;
    }
  }
}

}  // namespace kinshape::viewer
