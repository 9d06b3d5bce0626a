// The equations of motion over one stage of a plan, and their slopes.
#pragma once

#include <cmath>

#include "kinshape/math/runge_kutta.h"
#include "kinshape/model/dynamics.h"
#include "kinshape/planning/replan/problem.h"

namespace kinshape {

// N and M are the numbers of joints and inputs, or kAny.
template <int N, int M>
class StageModel {
 public:
  using X = Sized<2 * N>;
  using U = Sized<M>;

  // Slopes by the state and by the input.
  template <int Rows>
  struct Slopes {
    Sized<Rows, 2 * N> x;
    Sized<Rows, M> u;
  };

  explicit StageModel(const ReplanProblem& problem)
      : problem_(problem),
        system_(*problem.task.system),
        q_(problem.task.joints()),
        terms_(system_.info()),
        rubs_(!problem.effects.coulomb.isZero(0)) {}

  int joints() const { return N == kAny ? static_cast<int>(q_.size()) : N; }
  // The terms at the state of the last call of Rate.
  const Terms& terms() const { return terms_; }

  X Rate(const X& x, const U& u) {
    const int n = joints();
    for (int i = 0; i < n; ++i) q_[i] = x[i];
    system_.Evaluate(q_, terms_);
    const View<N> v(x.data() + n, n);
    // Replanning amplifies rounding, so a released trajectory is kept only if
    // the forces are summed in this order.
    ForwardDynamics<N, M> forward(terms_, v, View<M>(u), no_damping_);
    for (int i = 0; i < n; ++i) {
      forward.force[i] -= problem_.damping[i] * v[i];
      if (rubs_)
        forward.force[i] -= problem_.effects.coulomb[i] *
                            std::tanh(v[i] / problem_.slip_speeds[i]);
    }
    return Stacked<N>(v, forward.acceleration());
  }

  // Moves `x` on from where its rate is `rate`. Returns the state half way.
  X Advance(X& x, const X& rate, const U& u, double seconds) {
    const int count = std::max(1, 2 * problem_.parts);
    const double h = seconds / count;
    X middle = x;
    for (int part = 0; part < count; ++part) {
      const X within =
          RungeKuttaStep([&](const X& at, int) { return Rate(at, u); }, h,
                         part == 0 ? rate : Rate(x, u), x);
      if (count == 1) middle = within;
      if (part + 1 == problem_.parts) middle = x;
    }
    return middle;
  }

  // The slopes of the acceleration.
  Slopes<N> Linearize(const X& x, const U& u) {
    const int n = joints();
    const X rate = Rate(x, u);
    const View<N> v(x.data() + n, n);
    const Sized<N, N> inverse = Inverted(View<N, N>(terms_.inertia));
    Sized<N, N> resistance = Sized<N, N>::Zero(n, n);  // Its slopes by v.
    for (int k = 0; k < n; ++k) {
      const View<N, N> slope(terms_.inertia_gradient[k]);
      const Sized<N> momentum = slope * v;
      resistance += v[k] * slope;
      for (int i = 0; i < n; ++i) {
        resistance(i, k) += momentum[i];
        resistance(k, i) -= momentum[i];
      }
      resistance(k, k) += problem_.damping[k];
      if (rubs_)
        resistance(k, k) +=
            problem_.effects.coulomb[k] / problem_.slip_speeds[k] *
            (1 - std::pow(std::tanh(v[k] / problem_.slip_speeds[k]), 2));
    }
    const Sized<N, N> by_speed = inverse * resistance;
    Slopes<N> slopes{Sized<N, 2 * N>(n, 2 * n),
                     inverse * View<N, M>(terms_.input_matrix)};
    // A system gives no second derivatives, so those by q are differences.
    for (int j = 0; j < n; ++j) {
      const double nudge = 1e-7 * problem_.task.scale.position[j];
      X near = x;
      near[j] += nudge;
      const X other = Rate(near, u);
      for (int i = 0; i < n; ++i) {
        slopes.x(i, j) = (other[n + i] - rate[n + i]) / nudge;
        slopes.x(i, n + j) = -by_speed(i, j);
      }
    }
    return slopes;
  }

  // The slopes of a stage's end, from those of the acceleration at its middle.
  // They are the matrix exponential's series up to the third power.
  Slopes<2 * N> Discretize(const Slopes<N>& acceleration) const {
    using Square = Sized<2 * N, 2 * N>;
    const int n = joints();
    const int count = std::max(1, 2 * problem_.parts);
    const double h = problem_.step / count;
    const Square identity = Square::From(
        2 * n, 2 * n, [](int i, int j) { return i == j ? 1.0 : 0.0; });
    const Square a = Square::From(2 * n, 2 * n, [&](int i, int j) {
      return i >= n ? h * acceleration.x(i - n, j) : j == n + i ? h : 0;
    });
    const auto b =
        Sized<2 * N, M>::From(2 * n, acceleration.u.cols(), [&](int i, int j) {
          return i >= n ? h * acceleration.u(i - n, j) : 0;
        });
    const Square series = identity + 0.5 * a + (1.0 / 6) * (a * a);
    const Slopes<2 * N> part{identity + a * series, series * b};
    Slopes<2 * N> whole = part;
    for (int i = 1; i < count; ++i)
      whole = {part.x * whole.x, part.x * whole.u + part.u};
    return whole;
  }

 private:
  const ReplanProblem& problem_;
  const System& system_;
  Vector q_;
  Vector no_damping_ = Vector::Zero(q_.size());
  Terms terms_;
  bool rubs_;
};

}  // namespace kinshape
