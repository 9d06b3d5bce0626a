#include "kinshape/shaping/law/shaping_law.h"

#include <utility>

#include "kinshape/model/mechanics.h"
#include "kinshape/shaping/arrow.h"
#include "kinshape/shaping/law/completion.h"

namespace kinshape {
namespace {

// Computes u from the shaped force. The two subclasses differ in how they get
// Md, and for three or more joints in their J2.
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
        own_terms_(system_.info()),
        terms_(evaluator_->terms() != nullptr ? evaluator_->terms()
                                              : &own_terms_),
        point_(system_.info()),
        damping_(View<N>(Damping(system_.info()))),
        kp_(View<kM, kM>(law.kp())),
        kv_(View<kM, kM>(law.kv())),
        last_g_(kNaN * Sized<N, kM>::Zero(damping_.rows(), kv_.rows())) {
    equations_.terms = terms_;
  }

  const Terms& terms() const { return *terms_; }
  const ShapedPoint& point() const { return point_; }

  // Evaluates the solution and the system at q. False outside the domain.
  bool MoveTo(const Vector& q) {
    if (!evaluator_->Evaluate(q, point_)) return false;
    if (terms_ == &own_terms_) system_.Evaluate(q, own_terms_);
    const View<N, kM> g(terms_->input_matrix);
    if (!Equal(g, last_g_)) {
      last_g_ = g;
      g_inverse_ = Inverted(Transposed(g) * g) * Transposed(g);
    }
    return true;
  }

  // The part of a force that no input can give.
  Sized<N> Undriven(const Sized<N>& force) const {
    return force - last_g_ * (g_inverse_ * force);
  }

  Sized<N> VdGradient() const {
    return View<N>(point_.potential_gradient) +
           Transposed(View<kM, N>(point_.z_jacobian)) *
               (kp_ * View<kM>(point_.z));
  }

  // Fills `control` from shaped_force = J2 W p - Md inverse(M) grad Hd and wp =
  // W p.
  void Finish(const View<N>& v, const Forces<N>& forces,
              const Sized<N, N>& inertia_inverse, const Sized<N>& p,
              const Sized<N>& wp, const Sized<N>& shaped_force,
              Control& control) {
    const View<N, kM> g(terms_->input_matrix);
    const View<kM> z(point_.z);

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
  Sized<N, kM> last_g_;
  Sized<kM, N> g_inverse_;
  Equations equations_;
};

// For an arrow Md. `gyroscopic_map` is the law's, and is empty where J2 = 0.
template <int N>
class ArrowController final : public ShapingController<N> {
 public:
  ArrowController(const ShapingLaw& law, const Eigen::MatrixXd& gyroscopic_map)
      : ShapingController<N>(law),
        gyroscopic_map_(gyroscopic_map),
        n_(law.system().info().joints()),
        k_(law.system().info().unactuated),
        free_(Sized<N>::Unit(n_, k_)),
        sheared_w_(View<N, N>(law.problem().inverse_inertia)) {
    const ArrowParts parts(law.problem());
    driven_md_ = View<N, N>(parts.driven_md);
    w_ = View<N>(parts.w);
    sheared_w_(k_, k_) -= Dot(ColumnOf(sheared_w_, k_), w_);
  }

  bool Evaluate(const Vector& q, const Vector& velocity,
                Control& control) override {
    return Compute(q, velocity, control);
  }

 private:
  using ShapingController<N>::kM;

  KINSHAPE_INNER_LOOP bool Compute(const Vector& q, const Vector& velocity,
                                   Control& control) {
    if (!this->MoveTo(q)) return false;
    const View<N> v(velocity);
    const View<N, N> inertia(this->terms().inertia);
    const double s = this->point().schur;
    const Sized<N, N> inertia_inverse = Inverted(inertia);
    const Sized<N> p = inertia * v;
    const double free_p = Dot(free_, p);
    const Sized<N> wp = sheared_w_ * p + (s * free_p) * free_;

    const Sized<N> pulled =
        inertia_inverse *
        (this->VdGradient() +
         (0.5 * free_p * free_p) * View<N>(this->point().schur_gradient));
    Sized<N> force = (-Dot(w_, pulled) / s) * w_ - driven_md_ * pulled;
    if (gyroscopic_map_.size() > 0)
      force += GyroscopicForce(inertia_inverse, p, wp);
    this->Finish(v, Forces<N>(this->terms(), v), inertia_inverse, p, wp, force,
                 control);
    return true;
  }

  // J2 W p, where row k of J2 is p' B and column k its negative.
  Sized<N> GyroscopicForce(const Sized<N, N>& inertia_inverse,
                           const Sized<N>& p, const Sized<N>& wp) const {
    const Sized<N, N> half =
        View<N, N>(this->terms().inertia_gradient[k_]) * inertia_inverse;
    Sized<N, kM> b = Sized<N, kM>::Zero(n_, n_ - 1);
    const double* map = gyroscopic_map_.data();
    for (int j = 0; j < p.rows(); ++j) {
      for (int i = 0; i <= j; ++i) {
        const double right_side =
            Dot(ColumnOf(inertia_inverse, i), ColumnOf(half, j));
        for (int entry = 0; entry < b.rows() * b.cols(); ++entry)
          b[entry] += *map++ * right_side;
      }
    }
    const Sized<kM> driven = Transposed(b) * p;
    const auto row = Sized<N>::From(n_, 1, [&](int i, int) {
      return i < k_ && i < driven.rows() ? driven[i]
             : i > k_ && i > 0           ? driven[i - 1]
                                         : 0;
    });
    return Dot(row, wp) * free_ - Dot(free_, wp) * row;
  }

  const Eigen::MatrixXd& gyroscopic_map_;
  int n_;
  int k_;
  Sized<N> free_;  // The unit vector of k.
  Sized<N, N> driven_md_;
  Sized<N, N> sheared_w_;  // W with s left out of its (k, k) entry.
  Sized<N> w_;
};

// For any Md(q) and G(q), with the closed form of J2 from docs/method.md.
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

    const Sized<N> p = inertia * v;
    const Sized<N> y = Inverted(md) * p;
    const Sized<N, N> inertia_inverse = Inverted(inertia);
    const Sized<N, N> carry = inertia_inverse * md;
    // S is linear in its row. With one free joint that is the unit annihilator,
    // and otherwise it is a, the undriven part of y.
    const bool one_free =
        N != kAny || terms.input_matrix.cols() + 1 == v.rows();
    const Sized<N> g = one_free ? UnitAnnihilator<N>(terms) : this->Undriven(y);
    const Sized<N> x = carry * g;

    // The matrix S is never formed, since only S t is needed.
    const Sized<N> t = y + (one_free ? Dot(g, y) : 1) * g;
    const Sized<N> carried = carry * t;
    Sized<N> md_slopes(v.rows());
    Sized<N> of_md = Sized<N>::Zero(v.rows());
    Sized<N> of_inertia = of_md;
    for (int i = 0; i < v.rows(); ++i) {
      const View<N, N> md_slope(this->point().md_gradient[i]);
      md_slopes[i] = 0.5 * Dot(y, md_slope * y);
      of_md += x[i] * (md_slope * t);
      of_inertia += g[i] * (View<N, N>(terms.inertia_gradient[i]) * carried);
    }
    const Sized<N, N> carry_back = Transposed(carry);
    const Sized<N> st = 0.5 * (of_md - carry_back * of_inertia);
    const Forces<N> forces(terms, v);
    Sized<N> gyroscopic(v.rows());
    if (one_free) {
      const Sized<N> beta = Dot(g, st) * g - st;
      gyroscopic = Dot(beta, y) * g - Dot(g, y) * beta;
    } else {
      // For any row g, y' S y is g times this kinetic force.
      const Sized<N> kinetic = forces.energy_gradient -
                               View<N>(terms.potential_gradient) +
                               carry_back * md_slopes;
      gyroscopic = st - this->Undriven(kinetic + st);
      // Its power is -a' S a, which the kinetic equation makes zero. Taking
      // that out keeps J2 skew, so that a wrong Md shows in the unmatched
      // force.
      if (const double size = Dot(g, g); size > 1e-24 * Dot(y, y))
        gyroscopic += (-Dot(y, gyroscopic) / size) * g;
    }
    const Sized<N> force =
        gyroscopic - carry_back * (this->VdGradient() - md_slopes);
    this->Finish(v, forces, inertia_inverse, p, y, force, control);
    return true;
  }
};

}  // namespace

Eigen::MatrixXd GyroscopicEquations(const Matrix& w, int k) {
  const Eigen::Index n = w.rows();
  Eigen::MatrixXd equations =
      Eigen::MatrixXd::Zero(n * (n + 1) / 2, n * (n - 1));
  for (int column = 0, entry = 0; column < n; ++column) {
    for (int row = 0; row <= column; ++row, ++entry) {
      if (row == k && column == k) continue;
      for (int j = 0; j < n - 1; ++j) {
        equations(entry, row + n * j) += w(ActuatedIndex(j, k), column);
        equations(entry, column + n * j) += w(ActuatedIndex(j, k), row);
      }
    }
  }
  return equations;
}

ShapingLaw::ShapingLaw(Problem problem,
                       std::shared_ptr<const Solution> solution, Matrix kp,
                       Matrix kv, Answer answer)
    : problem_(std::move(problem)),
      answer_(answer),
      own_solution_(std::move(solution)),
      solution_(Complete(problem_, answer, own_solution_)),
      kp_(std::move(kp)),
      kv_(std::move(kv)) {
  if (!answer.takes_kp()) kp_.setZero(kv_.rows(), kv_.rows());
  const int k = system().info().unactuated;
  if (answer.arrow() && Structure(system(), target()).inertia_depends_on[k])
    gyroscopic_map_ =
        PseudoInverse(GyroscopicEquations(problem_.inverse_inertia, k));
}

std::unique_ptr<Controller> ShapingLaw::MakeController() const {
  const int n = FixedSize(system().info());
  return answer_.arrow()
             ? MakeSized<Controller, ArrowController>(n, *this, gyroscopic_map_)
             : MakeSized<Controller, GeneralController>(n, *this);
}

}  // namespace kinshape
