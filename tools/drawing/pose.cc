#include "drawing/pose.h"

#include <algorithm>

namespace kinshape {

bool IsUnpainted(const mjModel* model, int geom) {
  const float* rgba = Row<4>(model->geom_rgba, geom);
  return std::count(rgba, rgba + 3, 0.5F) == 3 && rgba[3] == 1;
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
    // A body without mass only carries a joint, and is no link.
    if (model->body_geomnum[body] > 0 ||
        (model->ngeom > 0 &&
         model->body_mass[body] < 1e-6 * mj_getTotalmass(model)))
      continue;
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
