// What follows from a system's M, V and G alone.
#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <vector>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/math/sized.h"
#include "kinshape/sdk/system.h"

namespace kinshape {

// The left annihilator of G, of unit length with a non-negative entry k.
Vector Annihilator(const Matrix& input_matrix, int k);

// Orthonormal columns that span the forces which no input gives. Column j leans
// to free joint j, and is its unit vector if no input acts on the free joints.
Matrix Annihilators(const SystemInfo& info, const Matrix& input_matrix);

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

// The joints that a trial displaces and watches: the free ones, or all of a
// machine that has none.
std::vector<int> CriticalJoints(const SystemInfo& info);

// The free joints at which `values` is not zero.
std::vector<int> FreeJointsWith(const SystemInfo& info, const Vector& values);

inline bool SameSize(const SystemInfo& left, const SystemInfo& right) {
  return left.joints() == right.joints() &&
         left.input_count() == right.input_count();
}

// What to give MakeSized. Its fixed sizes assume one free joint.
inline int FixedSize(const SystemInfo& info) {
  return info.free_count() == 1 ? info.joints() : kAny;
}

// The joints along which these inputs lack the most force, as many as G lacks
// independent columns. Those that no input acts on come first.
std::vector<int> FreeJointsOf(const Matrix& input_matrix);

// The rows of the identity that take q to these joints.
Matrix Selection(const std::vector<int>& joints, int n);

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

  // Whether the inputs reach the motion of the free joint. With several, it is
  // enough that what they do not reach decays by itself.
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
  // The same for Kp, which has no rows for the free joints.
  Matrix DecoupledKp(Matrix kp, double diagonal = 0) const;

  int k;  // The first free joint, or -1.
  std::vector<int> free_joints;
  std::vector<int> driven_joints;
  std::vector<int> speed_only;
  Vector target;
  Matrix inertia;
  Matrix inertia_inverse;
  Matrix stiffness;
  Matrix input_matrix;
  Vector damping;
  Vector holding_input;
  Matrix annihilators;
  Vector annihilator;  // The first of them, or zero.
  Eigen::MatrixXd a;
  Eigen::MatrixXd b;
};

// The forces on the free joints at rest, which no input can balance.
Vector UnbalancedForces(const System& system, const Vector& q);

// That force if there is one free joint, and otherwise the size of all.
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

  bool free_axis = true;  // No input acts on a free joint.
  bool constant_inertia = true;
  std::vector<bool> inertia_depends_on;
  std::vector<bool> inputs_depend_on;  // Whether q_i turns the annihilators.
};

inline const char* ForceUnit(const Coordinate& joint) {
  return joint.is_hinge() ? "N m" : "N";
}

}  // namespace kinshape
