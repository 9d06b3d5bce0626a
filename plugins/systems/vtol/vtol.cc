// The planar aircraft of unit mass and inertia. Its rolling moment also pushes
// it sideways, by epsilon.
#include <cmath>

#include "kinshape/sdk/model.h"

namespace kinshape {
namespace {

struct Vtol {
  static constexpr int kJoints = 3;
  double epsilon = 0.3, gravity = 9.81;

  void Describe(Description& d) {
    d.Parameter("epsilon", epsilon, "1/m",
                "side force per unit of rolling moment", Range::kAny);
    d.Parameter("gravity", gravity, "m/s^2", "acceleration of gravity");
    d.DrivenJoint({"x", "m"});
    d.DrivenJoint({"y", "m"});
    d.FreeJoint({"theta", "rad"});
    d.AddInput({"thrust", "N"});
    d.AddInput({"moment", "N m"});
  }

  template <class T>
  static Mat<T, 3> Inertia(const Vec<T, 3>& /*q*/) {
    return Mat<T, 3>::Identity();
  }

  template <class T>
  T Potential(const Vec<T, 3>& q) const {
    return gravity * q[1];
  }

  Mat<double, 3, 2> InputMatrix(const Vec<double, 3>& q) const {
    Mat<double, 3, 2> g;
    g << -std::sin(q[2]), epsilon * std::cos(q[2]),  //
        std::cos(q[2]), epsilon * std::sin(q[2]),    //
        0, 1;
    return g;
  }

  void FitScene(SceneSource& scene) const {
    scene.Set("option", "", "gravity", {0, 0, -gravity});
    scene.Set("motor", "moment", "gear", {epsilon, 0, 0, 0, -1, 0});
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_SYSTEM(kinshape::Vtol, "vtol", "1.0",
                       "a planar aircraft with thrust and a rolling moment")
