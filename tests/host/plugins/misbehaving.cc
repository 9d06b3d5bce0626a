// A reaction-wheel pendulum that goes wrong on request.
#include <stdexcept>

#include "kinshape/sdk/model.h"

namespace kinshape {
namespace {

struct Misbehaving {
  static constexpr int kJoints = 2;
  double coupling = 1, wheel = 1, throws_past = 1e9, nan_past = 1e9,
         outputs = 0;

  void Describe(Description& d) {
    d.Parameter("coupling", coupling, "",
                "one of M's two off-diagonal entries");
    d.Parameter("wheel", wheel, "", "the last entry of M");
    d.Parameter("throws_past", throws_past, "rad", "of the wheel", Range::kAny);
    d.Parameter("nan_past", nan_past, "rad", "of the wheel", Range::kAny);
    d.Parameter("outputs", outputs, "", "1 to declare one", Range::kAny);
    if (outputs > 0) d.AddOutput({"grip", "N"});
    d.FreeJoint({"lean", "rad"});
    d.DrivenJoint({"wheel", "rad"});
    d.AddInput({"torque", "N m"});
  }

  template <class T>
  Mat<T, 2> Inertia(const Vec<T, 2>& /*q*/) const {
    return (Mat<T, 2>() << T(3), T(coupling), T(1), T(wheel)).finished();
  }

  template <class T>
  T Potential(const Vec<T, 2>& q) const {
    if (q[1] > throws_past) throw std::runtime_error("the wheel came off");
    return (q[1] > nan_past ? kNaN : 10) * cos(q[0]);
  }

  static Vec<double, 2> InputMatrix(const Vec<double, 2>& /*q*/) {
    return {0, 1};
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_SYSTEM(kinshape::Misbehaving, "misbehaving", "1", "for tests")
