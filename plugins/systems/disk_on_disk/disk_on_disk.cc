// The disk-on-disk of Ryu, Ruggiero and Lynch: an object that rolls without
// slipping on the rim of a driven hand. Here both have their mass in their
// rims.
#include <cmath>

#include "kinshape/sdk/model.h"

namespace kinshape {
namespace {

struct DiskOnDisk {
  static constexpr int kJoints = 2;
  double mh = 0.335, mo = 0.22, rh = 0.15, ro = 0.075, gravity = 9.81;

  void Describe(Description& d) {
    d.Parameter("mh", mh, "kg", "mass of the hand");
    d.Parameter("mo", mo, "kg", "mass of the object");
    d.Parameter("rh", rh, "m", "radius of the hand");
    d.Parameter("ro", ro, "m", "radius of the object");
    d.Parameter("gravity", gravity, "m/s^2", "acceleration of gravity");
    d.DrivenJoint({"hand", "rad"});
    d.FreeJoint({"phi", "rad"});  // From upright to the line of the centres.
    d.AddInput({"torque", "N m"});
  }

  template <class T>
  Mat<T, 2> Inertia(const Vec<T, 2>& /*q*/) const {
    const double apart = rh + ro;
    Mat<T, 2> m;
    m << T(rh * rh * (mo + mh)), T(-mo * rh * apart),  //
        T(-mo * rh * apart), T(2 * mo * apart * apart);
    return m;
  }

  template <class T>
  T Potential(const Vec<T, 2>& q) const {
    using std::cos;
    return mo * gravity * (rh + ro) * cos(q[1]);
  }

  static Mat<double, 2, 1> InputMatrix(const Vec<double, 2>& /*q*/) {
    return {1, 0};
  }

  void FitScene(SceneSource& scene) const {
    // Against the line of the centres, both rims cover the same length.
    scene.DrawOnly({{"spin", "rh / ro * (phi - hand)"}});
    scene.Set("body", "object", "pos", {0, 0, rh + ro});
    for (const auto& [name, radius] :
         {std::pair<std::string, double>{"hand", rh}, {"object", ro}}) {
      scene.Set("geom", name, "size", {radius, 0.012});
      scene.Set("geom", name + "_face", "size", {0.88 * radius, 0.013});
      scene.Set("geom", name + "_spoke", "fromto",
                {0, -0.014, 0, 0, -0.014, 0.84 * radius});
    }
    scene.Set("geom", "post", "fromto", {0, 0.03, 0, 0, 0.03, -1.25 * rh});
    scene.Set("geom", "floor", "pos", {0, 0, -1.25 * rh});
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_SYSTEM(kinshape::DiskOnDisk, "disk_on_disk", "1.0",
                       "a disk that rolls on top of a driven disk")
