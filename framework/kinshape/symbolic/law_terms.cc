// The control law in the velocities w. With v = Bv w, p = Bp w and inverse(Md)
// p = By w, the inertias are Md = Bp Bp' and inverse(Md) = By By'.
#include "kinshape/model/mechanics.h"
#include "kinshape/symbolic/design_terms.h"

namespace kinshape::symbolic {
namespace {

// The leading rows and columns of a matrix.
TermMatrix Corner(const TermMatrix& matrix, int rows, int columns) {
  return {rows, columns, matrix};
}

class LawBuilder {
 public:
  LawBuilder(const ShapingLaw& law, const Frame& frame, DesignTerms& design)
      : law_(law),
        frame_(frame),
        design_(design),
        shape_(frame.shape),
        n_(design.q.rows()),
        m_(n_ - 1),
        t_(design.axes.back()),
        root_(Sqrt(frame.schur)),
        slope_(Derivative(shape_.inertia, t_)),
        to_z_(Inverse(frame.to_eta * TermMatrix(n_, m_, [&](int i, int j) {
                        return Derivative(design.q(i), design.axes[j]);
                      }))) {
    const TermMatrix lower = Cholesky(shape_.across_inertia);
    const TermMatrix eta_of_w =
        SolveLower(lower, Numbers(Matrix::Identity(m_, m_))).Transposed();
    etas_ = SideBySide(eta_of_w, Numbers(Vector::Zero(m_)));
    bv_ = SideBySide(frame.across * eta_of_w,
                     shape_.direction / (frame.mu * root_));
    bp_ = shape_.inertia * bv_;
    by_ =
        SideBySide(Inverse(shape_.inertia) * frame.to_eta.Transposed() * lower,
                   root_ * shape_.annihilator);
    v_ = bv_ * design.w;
    kinetic_ = 0.5 * Dot(v_, slope_ * v_) * Numbers(Vector::Unit(n_, design.t));
  }

  void Build() {
    const ModelTerms& model = design_.model;
    const TermMatrix& inputs = model.input_matrix;
    Replacements on_curve;
    for (int i = 0; i < n_; ++i)
      on_curve.emplace_back(model.q(i), design_.q(i));
    const TermMatrix gravity(n_, 1, [&](int i, int) {
      return Substitute(Derivative(model.potential, model.q(i)), on_curve);
    });
    design_.across_force = {m_, 1, [&](int j, int) {
                              return Rate(design_.vd,
                                          Numbers(Vector::Unit(m_, j)),
                                          frame_.across(design_.t, j));
                            }};
    const TermMatrix friction =
        Numbers(Matrix(Damping(law_.system().info()).asDiagonal())) * v_;
    // Along the curves, the potential equation gives the slope of Vd.
    TermMatrix force =
        gravity + friction -
        shape_.inertia *
            (Dot(shape_.annihilator, gravity) / frame_.mu * shape_.direction +
             frame_.across * Inverse(shape_.across_inertia) *
                 design_.across_force);
    if (!frame_.flat) force = force + KineticForce();
    const TermMatrix kv = Numbers(law_.kv());
    // As g G = 0, the last column of By adds nothing to the passive output G'
    // y.
    const TermMatrix output =
        inputs.Transposed() * Corner(by_, n_, m_) * Corner(design_.w, m_, 1);
    design_.u =
        Inverse(inputs.Transposed() * inputs) * inputs.Transposed() * force -
        shape_.damping_scale * (kv * output);
    design_.v = v_;
    design_.to_w = by_.Transposed() * shape_.inertia;
    design_.acceleration =
        Inverse(shape_.inertia) *
        (inputs * design_.u - gravity - friction - Coriolis());
    design_.guards.push_back(Dot(gravity, gravity));
    design_.guards.push_back(Positivity(kv + kv.Transposed()));
  }

 private:
  TermMatrix Numbers(const Eigen::MatrixXd& numbers) const {
    return {*t_.graph, numbers};
  }
  TermMatrix Coriolis() const {
    return v_(design_.t) * (slope_ * v_) - kinetic_;
  }

  // The derivative of a term along the velocity that has the part `eta` across
  // the curves, and the entry `t_rate` at t.
  Term Rate(Term term, const TermMatrix& eta, Term t_rate) const {
    const TermMatrix by_z(
        m_, 1, [&](int j, int) { return Derivative(term, design_.axes[j]); });
    return Dot(by_z, to_z_ * eta) + t_rate * Derivative(term, t_);
  }
  // The same along a column of Bv.
  Term Rate(Term term, int column) const {
    return Rate(term, etas_.Column(column), bv_(design_.t, column));
  }

  // The part of G u that is quadratic in the velocity. The forms for one input
  // and for an arrow have fewer terms that cancel, so their enclosures are
  // tighter.
  TermMatrix KineticForce() const {
    if (m_ == 1) return ForceOfOneInput();
    const TermMatrix& g = shape_.annihilator;
    const TermMatrix& w = design_.w;
    if (law_.answer().arrow() && g(law_.system().info().unactuated).Is(1)) {
      const Term free_p = w(m_) / root_;
      return ArrowJ2() - kinetic_ -
             bp_ * TermMatrix(n_, 1, [&](int j, int) {
               return 0.5 * free_p * free_p * Rate(frame_.schur, j);
             });
    }
    const auto turning = [&](int j) {
      return bp_.Transposed() *
             by_.Map([&](Term entry) { return Rate(entry, j); });
    };
    // The driven part of J2 y is (g y) S (y + g' g y), as in docs/method.md.
    const Term free_y = Dot(g, by_ * w);
    const TermMatrix turned =
        w + free_y / root_ * Numbers(Vector::Unit(n_, m_));
    const TermMatrix along = turning(m_) / root_;
    const TermMatrix gyroscopic =
        g(design_.t) * (bv_.Transposed() * (slope_ * (bv_ * turned))) +
        (along + along.Transposed()) * turned;
    const TermMatrix energy(n_, 1,
                            [&](int j, int) { return Dot(w, turning(j) * w); });
    return bp_ * (-0.5 * free_y * gyroscopic - energy) - kinetic_;
  }

  // With one input, only one force keeps Hd constant. What the kinetic equation
  // leaves of the rate of the kinetic energy is eta (A d(eta)/dt + rest).
  TermMatrix ForceOfOneInput() const {
    const int t = design_.t;
    const TermMatrix& across = frame_.across;
    const TermMatrix& inputs = design_.model.input_matrix;
    const Term inertia = shape_.across_inertia(0);
    const Term free_p = design_.w(1) / root_;
    const TermMatrix both = v_ + design_.w(1) * bv_.Column(1);
    const TermMatrix turn = shape_.inertia * Derivative(shape_.annihilator, t_);
    const Term rest =
        0.5 * (Derivative(inertia, t_) * v_(t) * etas_(0) * design_.w(0) +
               frame_.schur * free_p *
                   (across(t) * Dot(turn, both) + both(t) * Dot(turn, across) +
                    shape_.annihilator(t) * Dot(across, slope_ * both)) +
               free_p * free_p *
                   Rate(frame_.schur, Numbers(Vector::Ones(1)), across(t)));
    const TermMatrix response = frame_.to_eta * Inverse(shape_.inertia);
    const Term wanted = (response * Coriolis())(0) - rest / inertia -
                        v_(t) * (Derivative(frame_.to_eta, t_) * v_)(0);
    return wanted / (response * inputs)(0) * inputs;
  }

  // The driven part of the arrow's J2 y, which shaping_law.h defines.
  TermMatrix ArrowJ2() const {
    const int k = law_.system().info().unactuated;
    if (design_.t != k) return Numbers(Vector::Zero(n_));
    const Matrix& w = law_.problem().inverse_inertia;
    const Eigen::MatrixXd all =
        GyroscopicEquations(0.5 * (w + w.transpose()), k);
    const TermMatrix inverse = Inverse(shape_.inertia);
    const TermMatrix slope = inverse * slope_ * inverse;
    std::vector<int> kept;
    std::vector<Term> sides;
    for (int j = 0, row = 0; j < n_; ++j) {
      for (int i = 0; i <= j; ++i, ++row) {
        if (i == k && j == k) continue;
        kept.push_back(row);
        sides.push_back(slope(i, j));
      }
    }
    const int count = static_cast<int>(kept.size());
    const TermMatrix equations(count, n_ * m_, [&](int i, int j) {
      return t_.Number(all(kept[i], j));
    });
    // The least-norm solution of E x = r is E' inverse(E E') r.
    const TermMatrix lower = Cholesky(equations * equations.Transposed());
    const TermMatrix solution =
        SolveLower(lower, equations).Transposed() *
        SolveLower(lower, {count, 1, [&](int i, int) { return sides[i]; }});
    const TermMatrix b(n_, m_,
                       [&](int i, int j) { return solution(i + n_ * j); });
    return -(by_ * design_.w)(k) *
           (shape_.driven * (b.Transposed() * (bp_ * design_.w)));
  }

  const ShapingLaw& law_;
  const Frame& frame_;
  DesignTerms& design_;
  const ShapeTerms& shape_;
  int n_;
  int m_;
  Term t_;
  Term root_;         // Of s.
  TermMatrix slope_;  // dM/dt
  TermMatrix to_z_;   // Takes eta to dz/dt.
  TermMatrix etas_;   // N Bv
  TermMatrix bv_;
  TermMatrix bp_;
  TermMatrix by_;
  TermMatrix v_;
  TermMatrix kinetic_;  // The gradient of the kinetic energy at constant v.
};

}  // namespace

void AddLaw(const ShapingLaw& law, const Frame& frame, DesignTerms& design) {
  LawBuilder(law, frame, design).Build();
}

}  // namespace kinshape::symbolic
