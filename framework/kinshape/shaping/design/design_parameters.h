// The free parameters of a design, and what they imply at the target.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kinshape/model/mechanics.h"
#include "kinshape/sdk/law_settings.h"

namespace kinshape {

// A design to second order at the target.
struct LocalShape {
  // The construction for one free joint, in closed form.
  LocalShape(const Linearization& model, const Matrix& inverse_inertia);
  // Measures a completed solution for the problem's W. It leaves out
  // proposition_1, transversality and least_kp.
  LocalShape(const Problem& problem, const Solution& solution);

  // The Hessian of Vd.
  Matrix Hessian(const Matrix& kp) const;

  // The law's gain: u = holding_input - gain * (q - target, v).
  Eigen::MatrixXd Gain(const Linearization& model, const Matrix& kp,
                       const Matrix& kv) const;

  Matrix w;
  Matrix md;
  double proposition_1 = 0;   // Must be positive.
  double transversality = 0;  // X_k over the length of X, in the metric of M.
  Matrix z_jacobian;
  Matrix potential_hessian;  // The Hessian of Vp.
  Matrix least_kp;           // Vd has a minimum exactly when Kp exceeds this.
};

// Returns a positive definite matrix from the next n (n + 1) / 2 entries of
// `x`, which it advances. Zeros give `center`.
Matrix PositiveNear(const Matrix& center, const double*& x);
inline int TriangleSize(int n) { return n * (n + 1) / 2; }

// Rounds a designed number to 7 digits, since a search fixes no more and the
// rest would clutter the scenario. Under 1e-5 of `size` it becomes zero.
double RoundDesigned(double value, double size = 0);
Matrix RoundDesigned(Matrix positive);

// Whether complete design parameters give Md > 0 and a strict minimum of Vd.
bool IsValidDesign(const Linearization& model,
                   const DesignParameters& parameters);

// Unconstrained coordinates for the design parameters that `kept` leaves open.
// `center` is at zero, and one unit is a large change. Md and Kv are positive
// everywhere, and an open Kp exceeds LocalShape::least_kp.
class ParameterSpace {
 public:
  // `center` is complete, and has the values of `kept`.
  ParameterSpace(Linearization model, DesignParameters kept,
                 DesignParameters center);

  int size() const { return size_; }
  DesignParameters At(const std::vector<double>& x) const;

 private:
  Linearization model_;
  DesignParameters kept_;
  DesignParameters center_;
  Matrix kp_excess_;
  int size_ = 0;
};

}  // namespace kinshape
