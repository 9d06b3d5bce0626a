// The vector field X that both matching equations share.
#pragma once

#include <memory>

#include "kinshape/sdk/solver.h"

namespace kinshape {

// Along a curve of X with q_k as its parameter, write s = phi(z) sigma(q) and
// Vp = phi(z) P(q), with sigma = 1 and P = 0 on the section. Then
//   d q_a / d q_k = slope
//   d ln sigma / d q_k = growth
//   d P / d q_k = sigma load
struct Rates {
  Vector slope;
  double growth = 0;
  double load = 0;
  double transversality = 0;  // X_k over its value at the target.
};

// Derivatives of the rates by the actuated coordinates, one column each.
struct RateGradients {
  Matrix slope;
  Vector growth;
  Vector load;
};

// z, sigma and P with their gradients, in the fields z, schur and potential.
using CurvePoint = ShapedPoint;

// Holds scratch space, so each thread has its own copy.
class Field {
 public:
  // With `constant_md`, growth is taken as zero and G may be any G(q) if M is
  // constant. Otherwise the annihilator must be the unit vector of joint k.
  Field(const Problem& problem, bool constant_md);

  // The same field with another coordinate in the place of q_k as the parameter
  // of the curves. It gives rates only, not their gradients.
  Field AlongCoordinate(int coordinate) const;

  bool inertia_depends_on_k() const { return inertia_depends_on_k_; }
  int joints() const { return n_; }
  int k() const { return k_; }
  const Vector& target() const { return target_; }

  // The size of the load near the target, to measure errors of P against.
  double load_scale() const { return load_scale_; }

  // False where X_k has not the sign it has at the target.
  bool Evaluate(const Vector& q, Rates& rates);
  bool Evaluate(const Vector& q, Rates& rates, RateGradients& gradients);

 private:
  // The rates before they are divided by X_k.
  struct Numerators {
    Vector x;
    double growth = 0;
    double load = 0;
  };

  void Calibrate();
  Numerators NumeratorsAt(const Vector& q);
  bool Divide(const Numerators& numerators, Rates& rates) const;

  std::shared_ptr<const System> system_;
  int n_;
  int free_joint_;
  int k_;
  Vector target_;
  bool constant_md_;
  bool free_axis_ = true;
  bool inertia_depends_on_k_ = true;
  Matrix scaled_md_;  // s Md at the target, whose column k is w.
  Matrix inertia_inverse_;
  double target_x_ = 1;
  double load_scale_ = 0;
  Terms terms_;
  Terms above_;
  Terms below_;
};

}  // namespace kinshape
