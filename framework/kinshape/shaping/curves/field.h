// The vector field X that both matching equations share.
#pragma once

#include <memory>

#include "kinshape/shaping/curves/flow.h"

namespace kinshape {

// The method of a solution that has no table.
inline constexpr const char* kDirectIntegration =
    "direct integration along the characteristic curves";

// Along a curve of X with q_k as its parameter, write s = phi(z) sigma(q) and
// Vp = phi(z) P(q), with sigma = 1 and P = 0 on the section. Then
//   d q_a / d q_k = slope
//   d ln sigma / d q_k = growth
//   d P / d q_k = sigma load
struct Rates {
  Vector slope;
  double growth = 0;
  double load = 0;
  double load_unit = 1;       // Relative to its value at the target.
  double transversality = 0;  // X_k relative to its value at the target.
};

// Derivatives of the rates by the actuated coordinates, one column each.
struct RateGradients {
  Matrix slope;
  Vector growth;
  Vector load;
};

// A flow with q_k as the parameter of its curves. Each thread needs its own
// copy. Integrating it gives a CurvePoint with sigma for s and P for Vp.
class Field {
 public:
  Field(const Problem& problem, std::unique_ptr<Flow> flow);
  Field(const Field& other);

  // Returns the same field with `coordinate` in place of q_k as the parameter
  // of the curves. That field gives rates only, not their gradients. If
  // `confined`, it also ends where this one does.
  Field AlongCoordinate(int coordinate, bool confined) const;

  bool grows() const { return flow_->grows(); }
  bool draft() const { return draft_; }  // As in Problem.
  bool tabulate() const { return tabulate_; }
  int joints() const { return n_; }
  int k() const { return k_; }
  const Vector& target() const { return target_; }

  // The size of the load near the target, to measure errors of P against.
  double load_scale() const { return load_scale_; }

  // Both return false where X_k has lost the sign that it has at the target.
  bool Evaluate(const Vector& q, Rates& rates);
  bool Evaluate(const Vector& q, Rates& rates, RateGradients& gradients);

 private:
  void Calibrate();
  bool TakeRates(Rates& rates) const;

  std::unique_ptr<Flow> flow_;
  int n_;
  int k_;
  bool draft_;
  bool tabulate_;
  Vector target_;
  double target_x_ = 1;
  double target_load_unit_ = 1;
  double load_scale_ = 0;
  // Unless this is empty, the field ends where confinement_ . X <= 0.
  Vector confinement_;
  CharacteristicField here_;
  Flow::Changes changes_;
};

}  // namespace kinshape
