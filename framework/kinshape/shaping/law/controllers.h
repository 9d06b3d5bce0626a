// The two forms of the law's inner loop. They differ in how they get Md, and
// for three or more joints in their J2.
#pragma once

#include <memory>

#include "kinshape/shaping/law/shaping_law.h"
#include "kinshape/shaping/mechanics.h"

namespace kinshape {

// Takes the upper triangle of -d(inverse M)/dq_k to the matrix B of the arrow's
// J2 less its column k, both column by column.
Eigen::MatrixXd GyroscopicMap(const Matrix& w, int k);

// `gyroscopic_map` belongs to the law, and is empty where J2 is zero.
std::unique_ptr<Controller> MakeArrowController(
    const ShapingLaw& law, const Eigen::MatrixXd& gyroscopic_map);
std::unique_ptr<Controller> MakeGeneralController(const ShapingLaw& law);

// What the two share.
template <int N>
class ShapingController : public Controller {
 public:
  const Equations* equations() const final { return &equations_; }

 protected:
  static constexpr int kM = kInputsOf<N>;

  explicit ShapingController(const ShapingLaw& law)
      : owner_(law.shared_from_this()),
        system_(law.system()),
        evaluator_(law.solution().MakeEvaluator()),
        own_terms_(system_.info().joints()),
        terms_(evaluator_->terms() != nullptr ? evaluator_->terms()
                                              : &own_terms_),
        point_(system_.info().joints()),
        damping_(View<N>(Damping(system_.info()))),
        kp_(View<kM, kM>(law.kp())),
        kv_(View<kM, kM>(law.kv())),
        inverted_inputs_(kNaN *
                         Sized<N, kM>::Zero(damping_.rows(), kv_.rows())) {
    equations_.terms = terms_;
  }

  const Terms& terms() const { return *terms_; }
  const ShapedPoint& point() const { return point_; }

  // False outside the domain.
  bool MoveTo(const Vector& q) {
    if (!evaluator_->Evaluate(q, point_)) return false;
    if (terms_ == &own_terms_) system_.Evaluate(q, own_terms_);
    return true;
  }

  Sized<N> VdGradient() const {
    return View<N>(point_.potential_gradient) +
           Transposed(View<kM, N>(point_.z_jacobian)) *
               (kp_ * View<kM>(point_.z));
  }

  // `shaped_force` is J2 W p - Md inverse(M) grad Hd, and `wp` is W p.
  void Finish(const View<N>& v, const Sized<N, N>& inertia_inverse,
              const Sized<N>& p, const Sized<N>& wp,
              const Sized<N>& shaped_force, Control& control) {
    const View<N, kM> g(terms_->input_matrix);
    const View<kM> z(point_.z);
    if (!Equal(g, inverted_inputs_)) {
      inverted_inputs_ = g;
      g_inverse_ = Inverted(Transposed(g) * g) * Transposed(g);
    }
    const Forces<N> forces(*terms_, v);
    const Sized<N> bracket = forces.energy_gradient + shaped_force;
    const Sized<kM> shaping_input = g_inverse_ * bracket;
    const Sized<kM> y = Transposed(g) * wp;
    const Sized<kM> damping_input = point_.damping_scale * (kv_ * y);
    const Sized<N> unmatched = bracket - g * shaping_input;
    control.unmatched_squared = Dot(unmatched, unmatched);
    control.dissipation = Dot(y, damping_input);
    control.shaped_energy =
        0.5 * (Dot(p, wp) + Dot(z, kp_ * z)) + point_.potential;
    Store(
        shaping_input - damping_input + g_inverse_ * EntryByEntry(damping_, v),
        control.u);
    Store(bracket, control.bracket);
    Store(forces.bias, equations_.bias);
    Store(inertia_inverse, equations_.inertia_inverse);
  }

 private:
  std::shared_ptr<const Law> owner_;
  const System& system_;
  std::unique_ptr<Evaluator> evaluator_;
  Terms own_terms_;
  const Terms* terms_;
  ShapedPoint point_;
  Sized<N> damping_;
  Sized<kM, kM> kp_;
  Sized<kM, kM> kv_;
  // The last G, which seldom changes, and its pseudo-inverse.
  Sized<N, kM> inverted_inputs_;
  Sized<kM, N> g_inverse_;
  Equations equations_;
};

}  // namespace kinshape
