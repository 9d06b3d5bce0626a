// A ring held by two cables from two pylons, with a load that swings below it.
// The inputs are the two components of the cables' force on the ring.
#include <algorithm>
#include <cmath>

#include "kinshape/sdk/model.h"

namespace kinshape {
namespace {

struct SpiderCrane {
  static constexpr int kJoints = 3;
  double ring_mass = 0.5, load_mass = 1, length = 0.5, gravity = 9.81;
  double left_pylon_x = -2, right_pylon_x = 2, pylon_height = 1.5;

  void Describe(Description& d) {
    d.Parameter("ring_mass", ring_mass, "kg", "mass of the ring");
    d.Parameter("load_mass", load_mass, "kg", "mass of the load");
    d.Parameter("length", length, "m", "length of the load's cable");
    d.Parameter("left_pylon_x", left_pylon_x, "m", "x of the left pylon",
                Range::kAny);
    d.Parameter("right_pylon_x", right_pylon_x, "m", "x of the right pylon",
                Range::kAny);
    d.Parameter("pylon_height", pylon_height, "m", "y of the pylons' tops",
                Range::kAny);
    d.Parameter("gravity", gravity, "m/s^2", "acceleration of gravity");
    if (left_pylon_x >= right_pylon_x) {
      throw InputError("system.parameters",
                       "left_pylon_x must be less than right_pylon_x");
    }
    d.DrivenJoint({"x", "m"});
    d.DrivenJoint({"y", "m"});
    d.FreeJoint({"theta", "rad"});
    d.AddInput({"force_x", "N"});
    d.AddInput({"force_y", "N"});
    d.AddOutput({"tension_left", "N", 0, "the left cable would have to push"});
    d.AddOutput(
        {"tension_right", "N", 0, "the right cable would have to push"});
  }

  template <class T>
  Mat<T, 3> Inertia(const Vec<T, 3>& q) const {
    const T mass(ring_mass + load_mass);
    const T along = load_mass * length * cos(q[2]);
    const T across = load_mass * length * sin(q[2]);
    Mat<T, 3> m;
    m << mass, T(0), along,  //
        T(0), mass, across,  //
        along, across, T(load_mass * length * length);
    return m;
  }

  template <class T>
  T Potential(const Vec<T, 3>& q) const {
    return gravity *
           ((ring_mass + load_mass) * q[1] - load_mass * length * cos(q[2]));
  }

  static Mat<double, 3, 2> InputMatrix(const Vec<double, 3>& /*q*/) {
    return Mat<double, 3, 2>::Identity();
  }

  // Splits the force on the ring along the two cables.
  void Outputs(const Vector& q, const Vector& /*v*/, const Vector& u,
               double* tensions) const {
    const double left = left_pylon_x - q[0];
    const double right = right_pylon_x - q[0];
    const double rise = pylon_height - q[1];
    const double area = (right - left) * rise;
    tensions[0] = (right * u[1] - rise * u[0]) / area *
                  std::sqrt(left * left + rise * rise);
    tensions[1] = (rise * u[0] - left * u[1]) / area *
                  std::sqrt(right * right + rise * rise);
  }

  void FitScene(SceneSource& scene) const {
    scene.Set("option", "", "gravity", {0, 0, -gravity});
    scene.Set("inertial", "ring", "mass", {ring_mass});
    scene.Set("inertial", "load", "mass", {load_mass});
    scene.Set("inertial", "load", "pos", {0, 0, -length});

    // The rest is only drawn.
    const double size = (right_pylon_x - left_pylon_x) / 4;
    const double ground = std::min(0.0, pylon_height) - length - size;
    scene.Set("geom", "floor", "pos", {0, 0, ground});

    for (const auto& [side, x] :
         {std::pair<std::string, double>{"left", left_pylon_x},
          {"right", right_pylon_x}}) {
      scene.Set("geom", side + "_pylon", "fromto",
                {x, 0, ground, x, 0, pylon_height});
      scene.Set("geom", side + "_pylon", "size", {0.05 * size});
      scene.Set("site", side + "_pulley", "pos", {x, 0, pylon_height});
      scene.Set("site", side + "_pulley", "size", {0.09 * size});
      scene.Set("spatial", side, "width", {0.008 * size});
    }
    scene.Set("geom", "ring", "size", {0.08 * size, 0.02 * size});
    scene.Set("geom", "eye", "size", {0.045 * size, 0.022 * size});
    scene.Set("geom", "sling", "fromto", {0, 0, 0, 0, 0, -length});
    scene.Set("geom", "sling", "size", {0.008 * size});
    scene.Set("geom", "load", "pos", {0, 0, -length});
    scene.Set("geom", "load", "size",
              std::vector<double>(3, std::min(0.11 * size, 0.3 * length)));
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_SYSTEM(kinshape::SpiderCrane, "spidercrane", "1.0",
                       "a cable crane with a swinging load")
