#include "drawing/pose.h"

#include <algorithm>

namespace kinshape {

void Pose(const mjModel* model, const Vector& q, mjData* data) {
  std::copy(q.begin(), q.end(), data->qpos);
  mj_kinematics(model, data);
}

void PoseWithTendons(const mjModel* model, const Vector& q, mjData* data) {
  Pose(model, q, data);
  mj_comPos(model, data);
  mj_tendon(model, data);
}

bool GeomMoves(const mjModel* model, int geom) {
  return model->body_weldid[model->geom_bodyid[geom]] != 0;
}

Point Tip(const mjModel* model, const mjData* data) {
  const int site = mj_name2id(model, mjOBJ_SITE, "tip");
  return site >= 0 ? PointAt(data->site_xpos, site)
                   : PointAt(data->xipos, model->jnt_bodyid[model->njnt - 1]);
}

std::vector<BareLink> BareLinks(const mjModel* model, const mjData* data) {
  std::vector<BareLink> links;
  for (int joint = 0; joint < model->njnt; ++joint) {
    const int body = model->jnt_bodyid[joint];
    if (model->body_geomnum[body] > 0) continue;
    const Point anchor = PointAt(data->xanchor, joint);
    const bool carries_next =
        joint + 1 < model->njnt && model->dof_parentid[joint + 1] == joint;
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
