// What follows from a system's M, V and G alone.
#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <vector>

#include "kinshape/sdk/system.h"
#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/shaping/sized.h"

namespace kinshape {

// The left annihilator of G, of unit length with a non-negative entry k.
Vector Annihilator(const Matrix& input_matrix, int k);

// The unit annihilator with the sign of CrossProduct, so it is smooth in q.
template <int N>
Sized<N> UnitAnnihilator(const Terms& terms) {
  const Sized<N> product = View<N>(CrossProduct(terms.input_matrix));
  return (1 / std::sqrt(Dot(product, product))) * product;
}

// The forces of the equations of motion, M dv/dt = G u - bias - damping.
template <int N>
struct Forces {
  Forces(const Terms& terms, const View<N>& v)
      : energy_gradient(View<N>(terms.potential_gradient)),
        bias(Sized<N>::Zero(v.rows())) {
    for (int i = 0; i < v.rows(); ++i) {
      const Sized<N> momentum_slope = View<N, N>(terms.inertia_gradient[i]) * v;
      bias += v[i] * momentum_slope;
      energy_gradient[i] -= 0.5 * Dot(momentum_slope, v);
    }
    bias += energy_gradient;
  }

  Sized<N> energy_gradient;  // dH/dq
  Sized<N> bias;             // C(q, v) v + dV/dq
};
Vector BiasForce(const Terms& terms, const Vector& v);

// The equations of motion, evaluated at one state.
struct Equations {
  const Terms* terms = nullptr;
  Matrix inertia_inverse;
  Vector bias;
};

Vector Damping(const SystemInfo& info);
std::vector<int> SpeedOnlyJoints(const SystemInfo& info);

// Fourth-order central differences of a vector function, with one step per
// variable. The result has a column per variable.
Eigen::MatrixXd Jacobian(
    const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& function,
    const Eigen::VectorXd& at, const Eigen::VectorXd& steps);

// The system near an equilibrium, with x = q - target:
//   inertia x'' + damping x' + stiffness x = input_matrix (u - holding_input).
// In `a`, the position of a speed_only joint is replaced by a state that decays
// by itself and acts on nothing, so no feedback is designed for it.
struct Linearization {
  Linearization(const System& system, const Vector& target);

  int joints() const { return static_cast<int>(target.size()); }

  // A - BK for the state (x, x') and u = holding_input - K (x, x').
  Eigen::MatrixXd ClosedLoop(const Eigen::MatrixXd& gain) const;

  // Whether the inputs reach the motion of the free joint.
  bool Controllable() const;

  // The size of the joints' damping that the inputs cannot cancel.
  double FreeDamping() const;
  // The same machine with no damping at all.
  Linearization Undamped() const;

  // Gives each speed_only position a row and a column of its own in a symmetric
  // matrix, with this on the diagonal. Pinned picks a number of a fitting size.
  template <class Square>
  Square Decoupled(Square matrix, double diagonal = 0) const {
    for (const int joint : speed_only) {
      matrix.row(joint).setZero();
      matrix.col(joint).setZero();
      matrix(joint, joint) = diagonal;
    }
    return matrix;
  }
  template <class Square>
  Square Pinned(const Square& matrix) const {
    return Decoupled(matrix, matrix.norm());
  }
  // The same for Kp, which has no row for the free joint.
  Matrix DecoupledKp(Matrix kp, double diagonal = 0) const;

  int k;
  std::vector<int> speed_only;
  Vector target;
  Matrix inertia;
  Matrix inertia_inverse;
  Matrix stiffness;
  Matrix input_matrix;
  Vector damping;
  Vector holding_input;
  Vector annihilator;
  Eigen::MatrixXd a;
  Eigen::MatrixXd b;
};

// The force on the free joint at rest, which no input can balance.
double UnbalancedForce(const System& system, const Vector& q);

// The closest configuration to `q` that the inputs can hold, if one is found.
// An equilibrium is returned unchanged.
std::optional<Vector> NearestEquilibrium(const System& system, const Vector& q);

// Fixed pseudo-random configurations, up to `reach` from `center` in each
// coordinate. Every property that is called sampled is tested at these.
std::vector<Vector> SampleConfigurations(const Vector& center, int count,
                                         double reach);

// Which special forms a model has. Sampled, not proved.
struct Structure {
  Structure(const System& system, const Vector& center);

  bool free_axis = true;  // The annihilator is the unit vector of joint k.
  bool constant_inertia = true;
  std::vector<bool> inertia_depends_on;
  std::vector<bool> inputs_depend_on;  // Whether q_i turns the annihilator.
};

}  // namespace kinshape
