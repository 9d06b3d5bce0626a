// Two links, driven at the shoulder. q = 0 is upright.
#include <algorithm>

#include "kinshape/sdk/model.h"

namespace kinshape {
namespace {

struct Pendubot {
  static constexpr int kJoints = 2;
  double m1 = 1.5, m2 = 1.25, l1 = 1.5, l2 = 1.5, r1 = 0.75, r2 = 0.8;
  double i1 = 0.34375, i2 = 0.2, gravity = 9.81;

  void Describe(Description& d) {
    d.Parameter("m1", m1, "kg", "mass of link 1");
    d.Parameter("m2", m2, "kg", "mass of link 2");
    d.Parameter("l1", l1, "m", "length of link 1");
    d.Parameter("l2", l2, "m", "length of link 2, as drawn");
    d.Parameter("r1", r1, "m", "shoulder to centre of mass 1", Range::kAny);
    d.Parameter("r2", r2, "m", "elbow to centre of mass 2");
    d.Parameter("i1", i1, "kg m^2", "inertia about centre of mass 1",
                Range::kNonNegative);
    d.Parameter("i2", i2, "kg m^2", "inertia about centre of mass 2",
                Range::kNonNegative);
    d.Parameter("gravity", gravity, "m/s^2", "acceleration of gravity");
    d.DrivenJoint({"shoulder", "rad"});
    d.FreeJoint({"elbow", "rad"});
    d.AddInput({"shoulder", "N m"});
  }

  template <class T>
  Mat<T, 2> Inertia(const Vec<T, 2>& q) const {
    const double c1 = m1 * r1 * r1 + m2 * l1 * l1 + i1;
    const double c2 = m2 * r2 * r2 + i2;
    const T coupling = m2 * l1 * r2 * cos(q[1]);
    Mat<T, 2> m;
    m << c1 + c2 + 2 * coupling, c2 + coupling,  //
        c2 + coupling, T(c2);
    return m;
  }

  template <class T>
  T Potential(const Vec<T, 2>& q) const {
    return gravity *
           ((m1 * r1 + m2 * l1) * cos(q[0]) + m2 * r2 * cos(q[0] + q[1]));
  }

  static Vec<double, 2> InputMatrix(const Vec<double, 2>& /*q*/) {
    return {1, 0};
  }

  void FitScene(SceneSource& scene) const {
    const double size = (l1 + l2) / 3;  // Scales the parts that are only drawn.
    const auto fit_link = [&](const char* name, double mass, double center,
                              double inertia, double length) {
      inertia = std::max(inertia, 1e-12);  // MuJoCo refuses zero.
      scene.Set("inertial", name, "mass", {mass});
      scene.Set("inertial", name, "pos", {0, 0, center});
      scene.Set("inertial", name, "diaginertia", {inertia, inertia, inertia});
      scene.Set("geom", name, "fromto", {0, 0, 0, 0, 0, length});
      scene.Set("geom", name, "size", {0.06 * size});
    };
    scene.Set("option", "", "gravity", {0, 0, -gravity});
    fit_link("link1", m1, r1, i1, l1);
    fit_link("link2", m2, r2, i2, l2);
    scene.Set("body", "link2", "pos", {0, 0, l1});
    scene.Set("site", "tip", "pos", {0, 0, l2});
    scene.Set("geom", "hub", "size", {0.09 * size, 0.08 * size});
    scene.Set("geom", "motor", "fromto", {0, 0.08 * size, 0, 0, 0.3 * size, 0});
    scene.Set("geom", "motor", "size", {0.16 * size});
    scene.Set("geom", "plate", "pos", {0, 0.285 * size, 0});
    scene.Set("geom", "plate", "size",
              {0.27 * size, 0.015 * size, 0.27 * size});
    scene.Set("geom", "wall", "pos", {0, 0.3 * size, 0});
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_SYSTEM(kinshape::Pendubot, "pendubot", "1.0",
                       "two links driven at the shoulder; zero is upright")
