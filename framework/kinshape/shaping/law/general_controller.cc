// For any Md(q) and G(q), with the closed form of J2 from docs/method.md.
#include "kinshape/shaping/law/controllers.h"

namespace kinshape {
namespace {

template <int N>
class GeneralController final : public ShapingController<N> {
 public:
  explicit GeneralController(const ShapingLaw& law)
      : ShapingController<N>(law) {}

  bool Evaluate(const Vector& q, const Vector& velocity,
                Control& control) override {
    return Compute(q, velocity, control);
  }

 private:
  KINSHAPE_INNER_LOOP bool Compute(const Vector& q, const Vector& velocity,
                                   Control& control) {
    if (!this->MoveTo(q)) return false;
    const Terms& terms = this->terms();
    const View<N> v(velocity);
    const View<N, N> inertia(terms.inertia);
    const View<N, N> md(this->point().md);
    const Sized<N> g = UnitAnnihilator<N>(terms);
    const Sized<N> p = inertia * v;
    const Sized<N> y = Inverted(md) * p;
    const Sized<N, N> inertia_inverse = Inverted(inertia);
    const Sized<N, N> carry = inertia_inverse * md;
    const Sized<N> x = carry * g;

    // S is needed only times t.
    const Sized<N> t = y + Dot(g, y) * g;
    const Sized<N> carried = carry * t;
    Sized<N> shaped_gradient = this->VdGradient();
    Sized<N> of_md = Sized<N>::Zero(v.rows());
    Sized<N> of_inertia = of_md;
    for (int i = 0; i < v.rows(); ++i) {
      const View<N, N> md_slope(this->point().md_gradient[i]);
      shaped_gradient[i] -= 0.5 * Dot(y, md_slope * y);
      of_md += x[i] * (md_slope * t);
      of_inertia += g[i] * (View<N, N>(terms.inertia_gradient[i]) * carried);
    }
    const Sized<N, N> carry_back = Transposed(carry);
    const Sized<N> st = 0.5 * (of_md - carry_back * of_inertia);
    const Sized<N> beta = Dot(g, st) * g - st;
    const Sized<N> force =
        Dot(beta, y) * g - Dot(g, y) * beta - carry_back * shaped_gradient;
    this->Finish(v, inertia_inverse, p, y, force, control);
    return true;
  }
};

}  // namespace

std::unique_ptr<Controller> MakeGeneralController(const ShapingLaw& law) {
  return MakeSized<Controller, GeneralController>(law.system().info().joints(),
                                                  law);
}

}  // namespace kinshape
