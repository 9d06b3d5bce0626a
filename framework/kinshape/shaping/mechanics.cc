#include "kinshape/shaping/mechanics.h"

#include <algorithm>
#include <cmath>

#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

constexpr double kModelStep = 0x1p-10;

// Newton's method on one equation, by steps of least norm.
std::optional<Vector> DescendToEquilibrium(const System& system, Vector q) {
  const auto force = [&](const Eigen::VectorXd& at) {
    return Eigen::VectorXd::Constant(1, UnbalancedForce(system, at)).eval();
  };
  for (int iteration = 0; iteration < 60; ++iteration) {
    const double unbalanced = UnbalancedForce(system, q);
    if (unbalanced == 0) return q;
    const Vector slope =
        Jacobian(force, q, Eigen::VectorXd::Constant(q.size(), kModelStep))
            .transpose();
    const Vector step = -unbalanced / slope.squaredNorm() * slope;
    if (!step.allFinite()) return std::nullopt;
    if (step.norm() < 1e-12 * (1 + q.norm())) return q;
    q += std::min(1.0, 0.3 / step.norm()) * step;
  }
  return std::nullopt;
}

}  // namespace

Vector Annihilator(const Matrix& input_matrix, int k) {
  const Vector product = CrossProduct(input_matrix);
  return product / std::copysign(product.norm(), product[k]);
}

Vector BiasForce(const Terms& terms, const Vector& v) {
  Vector bias;
  if (v.size() == 2) {
    Store(Forces(terms, View<2>(v)).bias, bias);
  } else {
    Store(Forces(terms, View<kAny>(v)).bias, bias);
  }
  return bias;
}

Vector Damping(const SystemInfo& info) {
  Vector damping(info.joints());
  for (int i = 0; i < info.joints(); ++i)
    damping[i] = info.coordinates[i].damping;
  return damping;
}

std::vector<int> SpeedOnlyJoints(const SystemInfo& info) {
  std::vector<int> joints;
  for (int i = 0; i < info.joints(); ++i) {
    if (info.coordinates[i].speed_only) joints.push_back(i);
  }
  return joints;
}

Eigen::MatrixXd Jacobian(
    const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& function,
    const Eigen::VectorXd& at, const Eigen::VectorXd& steps) {
  Eigen::MatrixXd jacobian;
  for (int j = 0; j < at.size(); ++j) {
    const auto difference = [&](double multiple) -> Eigen::VectorXd {
      const Eigen::VectorXd step =
          multiple * steps[j] * Eigen::VectorXd::Unit(at.size(), j);
      return function(at + step) - function(at - step);
    };
    const Eigen::VectorXd column =
        (8 * difference(1) - difference(2)) / (12 * steps[j]);
    if (j == 0) jacobian.resize(column.size(), at.size());
    jacobian.col(j) = column;
  }
  return jacobian;
}

Linearization::Linearization(const System& system, const Vector& target)
    : k(system.info().unactuated),
      speed_only(SpeedOnlyJoints(system.info())),
      target(target),
      damping(Damping(system.info())) {
  const Eigen::Index n = joints();
  Terms terms(system.info());
  system.Evaluate(target, terms);
  inertia = terms.inertia;
  inertia_inverse = InvertPositive(inertia);
  input_matrix = terms.input_matrix;
  annihilator = Annihilator(input_matrix, k);
  holding_input = Times(PseudoInverse(input_matrix), terms.potential_gradient);
  stiffness = Jacobian(
      [&](const Eigen::VectorXd& q) -> Eigen::VectorXd {
        system.Evaluate(q, terms);
        return terms.potential_gradient -
               Times(terms.input_matrix, holding_input);
      },
      target, Eigen::VectorXd::Constant(n, kModelStep));
  for (const int joint : speed_only) stiffness.col(joint).setZero();
  a.setZero(2 * n, 2 * n);
  a.topRightCorner(n, n).setIdentity();
  a.bottomLeftCorner(n, n) = Times(-inertia_inverse, stiffness);
  a.bottomRightCorner(n, n) = -inertia_inverse * damping.asDiagonal();
  for (const int joint : speed_only) {
    a(joint, n + joint) = 0;
    a(joint, joint) = -std::sqrt(a.block(n, 0, n, n).row(k).norm() + 1);
  }
  b.setZero(2 * n, input_matrix.cols());
  b.bottomRows(n) = Times(inertia_inverse, input_matrix);
}

Eigen::MatrixXd Linearization::ClosedLoop(const Eigen::MatrixXd& gain) const {
  return a - Times(b, gain);
}

// With n - 1 inputs, only the mode along the annihilator g can be
// uncontrollable. It is so when g M and g stiffness are parallel.
bool Linearization::Controllable() const {
  const Vector scale = inertia.diagonal().cwiseSqrt().cwiseInverse();
  const Vector momentum =
      scale.cwiseProduct(Times(inertia, annihilator)).normalized();
  const Vector force =
      scale.cwiseProduct(Times(stiffness.transpose(), annihilator));
  const double noise =
      1e-9 * (force.norm() + (scale.asDiagonal() * stiffness).norm() +
              holding_input.norm() * scale.minCoeff());
  return (force - force.dot(momentum) * momentum).norm() >
         noise + 1e-12 * scale.minCoeff();
}

Matrix Linearization::DecoupledKp(Matrix kp, double diagonal) const {
  for (const int joint : speed_only) {
    const int i = joint - (joint > k ? 1 : 0);
    kp.row(i).setZero();
    kp.col(i).setZero();
    kp(i, i) = diagonal;
  }
  return kp;
}

double Linearization::FreeDamping() const {
  const double free = damping.cwiseProduct(annihilator).norm();
  return free > 1e-12 * damping.norm() ? free : 0;
}

Linearization Linearization::Undamped() const {
  Linearization undamped = *this;
  undamped.damping.setZero();
  undamped.a.bottomRightCorner(joints(), joints()).setZero();
  return undamped;
}

double UnbalancedForce(const System& system, const Vector& q) {
  Terms terms(system.info().joints());
  system.Evaluate(q, terms);
  const double force = Annihilator(terms.input_matrix, system.info().unactuated)
                           .dot(terms.potential_gradient);
  return std::abs(force) <= 1e-15 * terms.potential_gradient.norm() ? 0 : force;
}

std::optional<Vector> NearestEquilibrium(const System& system,
                                         const Vector& q) {
  if (auto found = DescendToEquilibrium(system, q)) return found;
  // At a peak of the force Newton's method has no direction, so step off it.
  return DescendToEquilibrium(system, q.array() - 0.1);
}

std::vector<Vector> SampleConfigurations(const Vector& center, int count,
                                         double reach) {
  Random random(1);
  std::vector<Vector> samples(count, center);
  for (Vector& q : samples) {
    for (double& value : q) value += random.Uniform(-reach, reach);
  }
  return samples;
}

Structure::Structure(const System& system, const Vector& center)
    : inertia_depends_on(center.size(), false),
      inputs_depend_on(inertia_depends_on) {
  constexpr double kRounding = 1e-11;
  const int n = system.info().joints();
  Terms terms(n);
  for (const double reach : {0.3, 3.0}) {
    for (const Vector& q : SampleConfigurations(center, 12, reach)) {
      system.Evaluate(q, terms);
      if (terms.input_matrix.row(system.info().unactuated).norm() >
          kRounding * terms.input_matrix.norm()) {
        free_axis = false;
      }
      for (int i = 0; i < n; ++i) {
        if (terms.inertia_gradient[i].norm() >
            kRounding * terms.inertia.norm()) {
          inertia_depends_on[i] = true;
          constant_inertia = false;
        }
      }
    }
  }
  if (free_axis) return;
  for (const Vector& q : SampleConfigurations(center, 4, 1)) {
    system.Evaluate(q, terms);
    const Vector here = CrossProduct(terms.input_matrix).normalized();
    for (int i = 0; i < n; ++i) {
      system.Evaluate(q + 0.37 * Vector::Unit(n, i), terms);
      if ((CrossProduct(terms.input_matrix).normalized() - here).norm() >
          kRounding)
        inputs_depend_on[i] = true;
    }
  }
}

}  // namespace kinshape
