// A cart from which two pendulums hang, so one input serves two free joints.
#include "kinshape/sdk/model.h"

using kinshape::Mat, kinshape::Vec;

struct TwoBobs {
  static constexpr int kJoints = 3;
  static constexpr double kMass = 0.5, kShort = 0.3, kLong = 0.9;
  double back_emf = 0;

  void Describe(kinshape::Description& d) {
    d.Parameter("back_emf", back_emf, "N s/m", "force that speed takes away",
                kinshape::Range::kNonNegative);
    // The unit alone would make the cart a hinge.
    kinshape::Coordinate cart{"cart", "metre"};
    cart.kind = kinshape::JointKind::kSlide;
    cart.scale = 0.5;
    if (cart.is_hinge()) throw kinshape::InputError("the cart is no slide");
    d.DrivenJoint(cart);
    d.FreeJoint({"short", "rad"});
    d.FreeJoint({"long", "rad"});

    kinshape::Input force{"force", "N"};
    if (back_emf > 0) force.drive.emplace().per_speed = back_emf;
    d.AddInput(force);
  }

  template <class T>
  Mat<T, 3> Inertia(const Vec<T, 3>& q) const {
    Mat<T, 3> m = Mat<T, 3>::Zero();
    m(0, 0) = 1 + 2 * kMass;
    m(1, 1) = kMass * kShort * kShort;
    m(2, 2) = kMass * kLong * kLong;
    m(0, 1) = m(1, 0) = kMass * kShort * cos(q[1]);
    m(0, 2) = m(2, 0) = kMass * kLong * cos(q[2]);
    return m;
  }

  template <class T>
  T Potential(const Vec<T, 3>& q) const {
    return -kMass * 9.81 * (kShort * cos(q[1]) + kLong * cos(q[2]));
  }

  Mat<double, 3, 1> InputMatrix(const Vec<double, 3>&) const {
    return {1, 0, 0};
  }
};

KINSHAPE_EXPORT_SYSTEM(TwoBobs, "two_bobs", "0.1", "a cart with two pendulums")
