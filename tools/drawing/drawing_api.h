// Every difference between versions of MuJoCo's drawing functions.
#pragma once

#include "kinshape/plant/geometry.h"

namespace kinshape {

inline void Connect(mjvGeom* geom, mjtGeom type, double width,
                    const Point& from, const Point& to) {
#if mjVERSION_HEADER >= 237
  mjv_connector(geom, type, width, from.data(), to.data());
#else
  mjv_makeConnector(geom, type, width, from[0], from[1], from[2], to[0], to[1],
                    to[2]);
#endif
}

inline void MoveCamera(const mjModel* model, mjtMouse action, double dx,
                       double dy, [[maybe_unused]] const mjvScene* scene,
                       mjvCamera* camera) {
#if mjVERSION_HEADER >= 3011000
  mjv_moveCamera(model, action, dx, dy, camera);
#else
  mjv_moveCamera(model, action, dx, dy, scene, camera);
#endif
}

// Returns the body under a point of the view, or -1.
inline int SelectBody(const mjModel* model, const mjData* data,
                      const mjvOption* option, const mjvScene* scene,
                      double aspect, double x, double y, Point& hit) {
  int geom = -1;
  int skin = -1;
#if mjVERSION_HEADER >= 300
  int flex = -1;
  return mjv_select(model, data, option, aspect, x, y, scene, hit.data(), &geom,
                    &flex, &skin);
#else
  return mjv_select(model, data, option, aspect, x, y, scene, hit.data(), &geom,
                    &skin);
#endif
}

}  // namespace kinshape
