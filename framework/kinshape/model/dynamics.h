#pragma once

#include "kinshape/model/mechanics.h"
namespace kinshape {

// Solves M dv/dt = G u - bias - damping v, for planning and fitting. N and M
// are the numbers of joints and inputs, or kAny. The loop's model plant has its
// own, which reuses what the law has worked out.
template <int N, int M>
struct ForwardDynamics {
  ForwardDynamics(const Terms& terms, const View<N>& v, const View<M>& u,
                  const Vector& damping)
      : force(View<N, M>(terms.input_matrix) * u),
        mobility(v.rows(), v.rows()) {
    const Sized<N> damped = EntryByEntry(View<N>(damping), v);
    if constexpr (N == kAny) {
      // These two choose a quicker form for two or three joints as they run.
      force =
          force - (damped + View<N>(BiasForce(terms, Eigen::Map<const Vector>(
                                                         v.data(), v.rows()))));
      mobility = View<N, N>(InvertPositive(terms.inertia));
    } else {
      force = force - (damped + Forces<N>(terms, v).bias);
      mobility = Inverted(View<N, N>(terms.inertia));
    }
  }

  Sized<N> acceleration() const { return mobility * force; }

  Sized<N> force;        // The right-hand side, to which a caller may add.
  Sized<N, N> mobility;  // The inverse of M.
};

// One thread's workspace for the equations of motion. Allocates nothing.
// `system` must outlive it.
class Dynamics {
 public:
  explicit Dynamics(const System& system);

  int joints() const { return static_cast<int>(damping_.size()); }

  // The functions below use the `q` of the last call of At.
  Dynamics& At(const Vector& q);
  const Terms& terms() const { return terms_; }

  // Inverse dynamics: the inputs that a motion needs, followed by the forces
  // that it needs and no input can give.
  Vector Demand(const Vector& v, const Vector& a);
  // The forces of gravity, inertia and damping that the inputs work against.
  Vector Resistance(const Vector& v) const;

  // `force` acts on the joints besides the inputs, unless it is empty.
  Vector Acceleration(const Vector& v, const Vector& u,
                      const Vector& force = {}) const;

 private:
  const System& system_;
  Vector damping_;
  Terms terms_;
  // Maps a force to Demand's result. It is reused while G equals `split_for_`.
  Matrix split_;
  Matrix split_for_;
};

}  // namespace kinshape
