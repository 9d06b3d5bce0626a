#include "kinshape/plant/obstacles.h"

#include <algorithm>

#include <fmt/format.h>

#include "kinshape/plant/geometry.h"
#include "kinshape/plant/scene_dynamics.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

bool IsExcluded(const mjModel* model, int body, int other) {
  const int offset = kSignaturesCountFromOne ? 1 : 0;
  const auto [low, high] = std::minmax({body + offset, other + offset});
  const int* signatures = model->exclude_signature;
  return std::count(signatures, signatures + model->nexclude,
                    (low << 16) + high) > 0;
}

// Whether two geoms pass MuJoCo's collision filters, wherever they are.
bool MayCollide(const mjModel* model, int geom, int other) {
  if ((model->geom_contype[geom] & model->geom_conaffinity[other]) == 0)
    return false;
  const int link = MovingBodyOf(model, model->geom_bodyid[geom]);
  const int other_link = MovingBodyOf(model, model->geom_bodyid[other]);
  const auto carries = [&](int parent, int child) {
    return parent != 0 &&
           model->body_weldid[model->body_parentid[child]] == parent &&
           IsEnabled(model, mjDSBL_FILTERPARENT);
  };
  return link != other_link && !carries(link, other_link) &&
         !carries(other_link, link) &&
         !IsExcluded(model, model->geom_bodyid[geom],
                     model->geom_bodyid[other]);
}

bool HasCollidingPair(const mjModel* model) {
  for (int geom = 0; geom < model->ngeom; ++geom) {
    for (int other = 0; model->geom_contype[geom] != 0 && other < model->ngeom;
         ++other) {
      if (MayCollide(model, geom, other)) return true;
    }
  }
  return model->npair > 0;
}

// Whether it is a wheel's contact with a level floor, or one at the pivot.
bool IsFoothold(const SceneModel& scene, const mjData* data,
                const mjContact& contact) {
  const Base& base = scene.base();
  const mjModel* model = scene.model();
  const auto [geom, other] = GeomsOf(contact);
  const auto [fixed, link] =
      std::minmax({MovingBodyOf(model, model->geom_bodyid[geom]),
                   MovingBodyOf(model, model->geom_bodyid[other])});
  if (!scene.on_floor() || fixed != 0 || std::abs(contact.frame[2]) < 0.99)
    return false;
  if (!base.on_floor())
    return std::ranges::count(scene.couplings().wheels, link,
                              &PlanarWheel::body) > 0;
  if (base.kind == BaseKind::kRolling)
    return std::ranges::count(base.wheels, link, &Wheel::body) > 0;
  const Point local = AxesAt(data->xmat, base.body).transpose() *
                      (Point(contact.pos) - PointAt(data->xpos, base.body));
  Point offset = base.axes.transpose() *
                 (base.origin + base.attitude * local - base.anchor);
  if (!base.corner) offset[kLeft] = 0;
  return offset.norm() < 0.1 * base.size;
}

std::string GeomLabel(const mjModel* model, int geom) {
  const std::string label = Label(model, mjOBJ_GEOM, geom);
  return NameOf(model, mjOBJ_GEOM, geom).empty()
             ? label + " of " +
                   Label(model, mjOBJ_BODY, model->geom_bodyid[geom])
             : label;
}

}  // namespace

std::string PossibleObstacles(const SceneModel& scene,
                              Constraints constraints) {
  const mjModel* model = scene.model();
  if (!IsEnabled(model, mjDSBL_CONSTRAINT)) return "";
  std::vector<std::string> kinds;
  if (constraints.contacts && IsEnabled(model, mjDSBL_CONTACT) &&
      HasCollidingPair(model))
    kinds.emplace_back("contacts");
  if (constraints.limits && IsEnabled(model, mjDSBL_LIMIT) &&
      !AllZero(model->tendon_limited, model->ntendon))
    kinds.emplace_back("tendon limits");
  return Join(kinds, " and ");
}

std::string ActiveObstacle(const SceneModel& scene, const mjData* data,
                           ObstacleKind* kind) {
  const mjModel* model = scene.model();
  const auto found = [&](ObstacleKind which, std::string words) {
    if (kind != nullptr) *kind = which;
    return words;
  };
  for (int row = 0; row < data->nefc; ++row) {
    const int id = data->efc_id[row];
    switch (data->efc_type[row]) {
      case mjCNSTR_LIMIT_JOINT:
        return found(
            ObstacleKind::kLimit,
            fmt::format("the joint limit of '{}'",
                        scene.info().coordinates[model->jnt_dofadr[id]].name));
      case mjCNSTR_LIMIT_TENDON:
        return found(ObstacleKind::kLimit,
                     "the limit of " + Label(model, mjOBJ_TENDON, id));
      case mjCNSTR_CONTACT_FRICTIONLESS:
      case mjCNSTR_CONTACT_PYRAMIDAL:
      case mjCNSTR_CONTACT_ELLIPTIC: {
        if (IsFoothold(scene, data, data->contact[id])) break;
        const auto [geom, other] = GeomsOf(data->contact[id]);
        return found(
            ObstacleKind::kContact,
            fmt::format("a contact between {} and {}", GeomLabel(model, geom),
                        GeomLabel(model, other)));
      }
      default:
        break;
    }
  }
  return found(ObstacleKind::kNone, "");
}

ObstacleFinder::ObstacleFinder(const SceneModel& scene, Constraints constraints)
    : dynamics_(std::make_unique<SceneDynamics>(scene, constraints)) {
  std::fill_n(dynamics_->model()->jnt_limited, scene.model()->njnt, 0);
}

ObstacleFinder::~ObstacleFinder() = default;

std::string ObstacleFinder::At(const Vector& q, ObstacleKind* kind) {
  const Reduction* reduction = dynamics_->scene().reduction();
  dynamics_->FindConstraints(reduction != nullptr ? reduction->Position(q) : q);
  return ActiveObstacle(dynamics_->scene(), dynamics_->data(), kind);
}

}  // namespace kinshape
