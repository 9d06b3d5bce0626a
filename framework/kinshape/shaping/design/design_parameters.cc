#include "kinshape/shaping/design/design_parameters.h"

#include <cmath>
#include <utility>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/shaping/law/completion.h"
#include "kinshape/support/text.h"

namespace kinshape {

Matrix PositiveNear(const Matrix& center, const double*& x) {
  const Eigen::Index n = center.rows();
  Matrix change = Matrix::Zero(n, n);
  for (int column = 0; column < n; ++column) {
    change(column, column) = std::exp(0.5 * *x++);
    for (int row = column + 1; row < n; ++row) change(row, column) = 0.5 * *x++;
  }
  const Matrix factor =
      Times(Cholesky(center).value_or(Matrix::Identity(n, n)), change);
  return Times(factor, factor.transpose());
}

double RoundDesigned(double value, double size) {
  return std::abs(value) < 1e-5 * size ? 0 : RoundToDigits(value, 7);
}

Matrix RoundDesigned(Matrix positive) {
  for (int i = 0; i < positive.rows(); ++i) {
    for (int j = 0; j <= i; ++j)
      positive(i, j) = positive(j, i) = RoundDesigned(
          positive(j, i), std::sqrt(positive(i, i) * positive(j, j)));
  }
  return positive;
}

Matrix DesignParameters::InverseInertia(int k) const {
  if (md) {
    const Matrix inverse = Inverse(*md);
    return 0.5 * (inverse + inverse.transpose());
  }
  const int m = static_cast<int>(a->size());
  Matrix w = Matrix::Zero(m + 1, m + 1);
  w(k, k) = *schur;
  for (int i = 0; i < m; ++i) {
    const int j = ActuatedIndex(i, k);
    w(j, j) = (*a)[i];
    w(j, k) = w(k, j) = (*b)[i];
    w(k, k) += (*b)[i] * (*b)[i] / (*a)[i];
  }
  return w;
}

// With t = q_k - target_k and the load h = annihilator . dV/dq / X_k, to second
// order Vp = t (dh/dq_a . z) + t^2 (X . dh/dq) / (2 X_k).
LocalShape::LocalShape(const Linearization& model,
                       const Matrix& inverse_inertia)
    : w(inverse_inertia), md(InvertPositive(inverse_inertia)) {
  const int n = model.joints();
  const int k = model.k;
  const Vector x = Times(model.inertia_inverse, Times(md, model.annihilator));
  const Vector force_gradient =
      Times(model.stiffness.transpose(), model.annihilator);
  proposition_1 = x.dot(force_gradient);
  transversality = x[k] / std::sqrt(x.dot(Times(model.inertia, x)) *
                                    model.inertia_inverse(k, k));
  z_jacobian.setZero(n - 1, n);
  Vector coupling(n - 1);
  for (int i = 0; i < n - 1; ++i) {
    const int j = ActuatedIndex(i, k);
    z_jacobian(i, j) = 1;
    z_jacobian(i, k) = -x[j] / x[k];
    coupling[i] = force_gradient[j] / x[k];
  }
  const double curvature = proposition_1 / (x[k] * x[k]);
  const Vector mixed = Times(z_jacobian.transpose(), coupling);
  potential_hessian.setZero(n, n);
  potential_hessian.col(k) += mixed;
  potential_hessian.row(k) += mixed.transpose();
  potential_hessian(k, k) += curvature;
  least_kp = Times(coupling, coupling.transpose());
  least_kp /= curvature;
}

LocalShape::LocalShape(const Problem& problem, const Solution& solution)
    : w(problem.inverse_inertia),
      md(InvertPositive(w)),
      potential_hessian(PotentialHessian(problem, solution)) {
  ShapedPoint point(problem.system->info());
  if (!solution.MakeEvaluator()->Evaluate(problem.target, point))
    point.z_jacobian.setConstant(kNaN);
  z_jacobian = point.z_jacobian;
}

Matrix LocalShape::Hessian(const Matrix& kp) const {
  return potential_hessian +
         Times(z_jacobian.transpose(), Times(kp, z_jacobian));
}

Eigen::MatrixXd LocalShape::Gain(const Linearization& model, const Matrix& kp,
                                 const Matrix& kv) const {
  const Matrix& g = model.input_matrix;
  const Matrix g_inverse =
      Times(InvertPositive(Times(g.transpose(), g)), g.transpose());
  Eigen::MatrixXd gain(g.cols(), 2 * g.rows());
  gain << Times(g_inverse, Times(md, model.inertia_inverse, Hessian(kp)) -
                               model.stiffness),
      Times(kv, g.transpose(), Times(w, model.inertia)) -
          g_inverse * model.damping.asDiagonal();
  return gain;
}

bool IsValidDesign(const Linearization& model,
                   const DesignParameters& parameters) {
  const Matrix w = parameters.InverseInertia(model.k);
  if (!Cholesky(w) || !Cholesky(*parameters.kv)) return false;
  const LocalShape shape(model, w);
  return shape.proposition_1 > 0 &&
         Cholesky(model.DecoupledKp(*parameters.kp - shape.least_kp, 1))
             .has_value();
}

ParameterSpace::ParameterSpace(Linearization model, DesignParameters kept,
                               DesignParameters center)
    : model_(std::move(model)),
      kept_(std::move(kept)),
      center_(std::move(center)) {
  const int m = model_.joints() - 1;
  kp_excess_ = *center_.kp -
               LocalShape(model_, center_.InverseInertia(model_.k)).least_kp;
  kp_excess_ = model_.DecoupledKp(kp_excess_, 1);
  if (!Cholesky(kp_excess_)) kp_excess_ = model_.DecoupledKp(*center_.kp, 1);
  if (center_.md) {
    size_ = kept_.md ? 0 : TriangleSize(m + 1);
  } else {
    size_ = (kept_.a ? 0 : m) + (kept_.b ? 0 : m) + (kept_.schur ? 0 : 1);
  }
  size_ += (kept_.kp ? 0 : TriangleSize(m)) + (kept_.kv ? 0 : TriangleSize(m));
}

DesignParameters ParameterSpace::At(const std::vector<double>& x) const {
  const int k = model_.k;
  const double* next = x.data();
  DesignParameters parameters = center_;
  if (center_.md) {
    if (!kept_.md) parameters.md = PositiveNear(*center_.md, next);
  } else {
    for (int i = 0; i < center_.a->size(); ++i) {
      if (!kept_.a) (*parameters.a)[i] *= std::exp(*next++);
      if (kept_.b) continue;
      // b / a is a ratio of momenta, so this is its natural unit.
      const int j = ActuatedIndex(i, k);
      const double unit =
          0.3 * std::sqrt(model_.inertia(j, j) / model_.inertia(k, k));
      (*parameters.b)[i] = (*parameters.a)[i] *
                           ((*center_.b)[i] / (*center_.a)[i] + unit * *next++);
    }
    if (!kept_.schur) *parameters.schur *= std::exp(*next++);
  }
  if (!kept_.kp) {
    parameters.kp = PositiveNear(kp_excess_, next);
    const LocalShape shape(model_, parameters.InverseInertia(k));
    if (shape.proposition_1 > 0) *parameters.kp += shape.least_kp;
    parameters.kp = model_.DecoupledKp(*parameters.kp);
  }
  if (!kept_.kv) parameters.kv = PositiveNear(*center_.kv, next);
  return parameters;
}

}  // namespace kinshape
