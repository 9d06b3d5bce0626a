#include "kinshape/plant/obstacles.h"

#include <algorithm>

#include <fmt/format.h>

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
  const int link = model->body_weldid[model->geom_bodyid[geom]];
  const int other_link = model->body_weldid[model->geom_bodyid[other]];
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
        return found(ObstacleKind::kLimit,
                     fmt::format("the joint limit of '{}'",
                                 scene.info().coordinates[id].name));
      case mjCNSTR_LIMIT_TENDON:
        return found(ObstacleKind::kLimit,
                     "the limit of " + Label(model, mjOBJ_TENDON, id));
      case mjCNSTR_CONTACT_FRICTIONLESS:
      case mjCNSTR_CONTACT_PYRAMIDAL:
      case mjCNSTR_CONTACT_ELLIPTIC: {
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
    : scene_(scene),
      dynamics_(std::make_unique<SceneDynamics>(scene, constraints)) {
  std::fill_n(dynamics_->model()->jnt_limited, scene.info().joints(), 0);
}

ObstacleFinder::~ObstacleFinder() = default;

std::string ObstacleFinder::At(const Vector& q, ObstacleKind* kind) {
  dynamics_->FindConstraints(q);
  return ActiveObstacle(scene_, dynamics_->data(), kind);
}

}  // namespace kinshape
