#include "drawing/pose.h"

namespace kinshape {

Vector Track::Peek(const Vector& q) const {
  if (reduction_ == nullptr) return q;
  return last_.size() == 0 ? reduction_->Position(q)
                           : reduction_->Follow(last_, q);
}

void Pose(const SceneModel& scene, const mjModel* model, const Vector& q,
          mjData* data) {
  scene.WritePosition(q, data->qpos);
  mj_kinematics(model, data);
}

void PoseWithTendons(const SceneModel& scene, const mjModel* model,
                     const Vector& q, mjData* data) {
  Pose(scene, model, q, data);
  mj_comPos(model, data);
  mj_tendon(model, data);
}

bool GeomMoves(const mjModel* model, int geom) {
  return MovingBodyOf(model, model->geom_bodyid[geom]) != 0;
}

Point Tip(const mjModel* model, const mjData* data) {
  const int site = mj_name2id(model, mjOBJ_SITE, "tip");
  const auto joint = model->jnt_type[0] == mjJNT_FREE ? 0 : model->njnt - 1;
  return site >= 0 ? PointAt(data->site_xpos, site)
                   : PointAt(data->xipos, model->jnt_bodyid[joint]);
}

std::vector<BareLink> BareLinks(const mjModel* model, const mjData* data) {
  std::vector<BareLink> links;
  for (int joint = 0; joint < model->njnt; ++joint) {
    const int body = model->jnt_bodyid[joint];
    if (model->body_geomnum[body] > 0) continue;
    const Point anchor = PointAt(data->xanchor, joint);
    const bool carries_next =
        joint + 1 < model->njnt &&
        model->dof_parentid[model->jnt_dofadr[joint + 1]] ==
            model->jnt_dofadr[joint + 1] - 1;
    // The last link of a chain is centred on its centre of mass.
    links.push_back({anchor,
                     carries_next
                         ? PointAt(data->xanchor, joint + 1)
                         : Point(2 * PointAt(data->xipos, body) - anchor),
                     PointAt(data->xaxis, joint)});
  }
  return links;
}

}  // namespace kinshape
