#include "kinshape/model/mechanics.h"

#include <algorithm>
#include <cmath>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

constexpr double kModelStep = 0x1p-10;

// Newton's method, by steps of least norm.
std::optional<Vector> DescendToEquilibrium(const System& system, Vector q) {
  const auto forces = [&](const Eigen::VectorXd& at) -> Eigen::VectorXd {
    return UnbalancedForces(system, at);
  };
  for (int iteration = 0; iteration < 60; ++iteration) {
    const Vector unbalanced = UnbalancedForces(system, q);
    if (unbalanced.isZero(0)) return q;
    const Matrix slopes =
        Jacobian(forces, q, Eigen::VectorXd::Constant(q.size(), kModelStep));
    const Vector step = -Times(PseudoInverse(slopes), unbalanced);
    // A force that no joint changes is left over by the step.
    if (!((unbalanced + Times(slopes, step)).norm() < 0.99 * unbalanced.norm()))
      return std::nullopt;

    if (step.norm() < 1e-12 * (1 + q.norm())) return q;
    q += std::min(1.0, 0.3 / step.norm()) * step;
  }
  return std::nullopt;
}

// Whether some feedback makes every mode decay.
bool IsStabilisable(const Linearization& model) {
  const Eigen::Index size = model.a.rows();
  const Eigen::VectorXd scale =
      model.inertia.diagonal().cwiseSqrt().replicate(2, 1);
  const Eigen::MatrixXd a =
      scale.asDiagonal() * model.a * scale.cwiseInverse().asDiagonal();
  Eigen::MatrixXd b = scale.asDiagonal() * model.b;
  b.colwise().normalize();
  const Eigen::MatrixXd reach = a.norm() * Times(b, b.transpose());
  const auto cost =
      SolveRiccati(a, reach, Eigen::MatrixXd::Identity(size, size));
  return cost && std::ranges::all_of(
                     Eigenvalues(a - Times(reach, *cost)), [](auto pole) {
                       return pole.real() < -1e-6 * std::abs(pole);
                     });
}

}  // namespace

Vector Annihilator(const Matrix& input_matrix, int k) {
  const Vector product = CrossProduct(input_matrix);
  return product / std::copysign(product.norm(), product[k]);
}

Matrix Annihilators(const SystemInfo& info, const Matrix& input_matrix) {
  if (info.free_count() == 1) return Annihilator(input_matrix, info.unactuated);
  Matrix any = Complement(input_matrix);
  Matrix left = Times(any, any.transpose());
  Matrix leaning(any.rows(), any.cols());
  for (int j = 0; const int joint : info.FreeJoints()) {
    if (!(left(joint, joint) > 1e-12)) return any;
    const Vector unit = left.col(joint).normalized();
    left -= Times(unit, unit.transpose());
    leaning.col(j++) = unit;
  }
  return leaning;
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

std::vector<int> CriticalJoints(const SystemInfo& info) {
  return info.free_count() > 0 ? info.FreeJoints() : info.DrivenJoints();
}

std::vector<int> FreeJointsWith(const SystemInfo& info, const Vector& values) {
  std::vector<int> joints = info.FreeJoints();
  std::erase_if(joints, [&](int joint) { return values[joint] == 0; });
  return joints;
}

std::vector<int> FreeJointsOf(const Matrix& input_matrix) {
  constexpr double kDependent = 1e-7;
  Matrix independent(input_matrix.rows(), 0);
  double volume = 1;
  for (int i = 0;
       i < input_matrix.cols() && independent.cols() < independent.rows();
       ++i) {
    Matrix wider(independent.rows(), independent.cols() + 1);
    wider << independent, input_matrix.col(i).normalized();
    if (!(Volume(wider) > kDependent * volume)) continue;
    volume = Volume(independent = wider);
  }
  return PivotColumns(Complement(independent).transpose());
}

Matrix Selection(const std::vector<int>& joints, int n) {
  Matrix rows = Matrix::Zero(std::ssize(joints), n);
  for (int i = 0; i < rows.rows(); ++i) rows(i, joints[i]) = 1;
  return rows;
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
      free_joints(system.info().FreeJoints()),
      driven_joints(system.info().DrivenJoints()),
      speed_only(SpeedOnlyJoints(system.info())),
      target(target),
      damping(Damping(system.info())) {
  const Eigen::Index n = joints();
  Terms terms(system.info());
  system.Evaluate(target, terms);
  inertia = terms.inertia;
  inertia_inverse = InvertPositive(inertia);
  input_matrix = terms.input_matrix;
  annihilators = Annihilators(system.info(), input_matrix);
  annihilator = k < 0 ? Vector(Vector::Zero(n)) : annihilators.col(0);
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
    a(joint, joint) =
        -std::sqrt(a.block(n, 0, n, n).row(std::max(k, 0)).norm() + 1);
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
  if (free_joints.size() != 1)
    return free_joints.empty() || IsStabilisable(*this);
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
    const auto i =
        std::ranges::find(driven_joints, joint) - driven_joints.begin();
    kp.row(i).setZero();
    kp.col(i).setZero();
    kp(i, i) = diagonal;
  }
  return kp;
}

double Linearization::FreeDamping() const {
  const double free = (damping.asDiagonal() * annihilators).norm();
  return free > 1e-12 * damping.norm() ? free : 0;
}

Linearization Linearization::Undamped() const {
  Linearization undamped = *this;
  undamped.damping.setZero();
  undamped.a.bottomRightCorner(joints(), joints()).setZero();
  return undamped;
}

Vector UnbalancedForces(const System& system, const Vector& q) {
  Terms terms(system.info());
  system.Evaluate(q, terms);
  Vector forces =
      Times(Annihilators(system.info(), terms.input_matrix).transpose(),
            terms.potential_gradient);
  if (forces.norm() <= 1e-15 * terms.potential_gradient.norm())
    forces.setZero();
  return forces;
}

double UnbalancedForce(const System& system, const Vector& q) {
  const Vector forces = UnbalancedForces(system, q);
  return forces.size() == 1 ? forces[0] : forces.norm();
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
  Terms terms(system.info());
  const Matrix free = Selection(system.info().FreeJoints(), n);
  for (const double reach : {0.3, 3.0}) {
    for (const Vector& q : SampleConfigurations(center, 12, reach)) {
      system.Evaluate(q, terms);
      if (Times(free, terms.input_matrix).norm() >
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
  const auto projector_at = [&](const Vector& q) {
    system.Evaluate(q, terms);
    const Matrix basis = Complement(terms.input_matrix);
    return Times(basis, basis.transpose());
  };
  for (const Vector& q : SampleConfigurations(center, 4, 1)) {
    const Matrix here = projector_at(q);
    for (int i = 0; i < n; ++i) {
      if ((projector_at(q + 0.37 * Vector::Unit(n, i)) - here).norm() >
          kRounding)
        inputs_depend_on[i] = true;
    }
  }
}

}  // namespace kinshape
