#include "kinshape/model/dynamics.h"

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"

namespace kinshape {

Dynamics::Dynamics(const System& system)
    : system_(system),
      damping_(Damping(system.info())),
      terms_(system.info()),
      split_(damping_.size(), damping_.size()),
      split_for_(
          Matrix::Constant(joints(), system.info().input_count(), kNaN)) {}

Dynamics& Dynamics::At(const Vector& q) {
  system_.Evaluate(q, terms_);
  return *this;
}

Vector Dynamics::Resistance(const Vector& v) const {
  return damping_.cwiseProduct(v) + BiasForce(terms_, v);
}

Vector Dynamics::Demand(const Vector& v, const Vector& a) {
  if (const Matrix& inputs = terms_.input_matrix; inputs != split_for_) {
    split_for_ = inputs;
    split_.topRows(inputs.cols()) = Times(
        InvertPositive(Times(inputs.transpose(), inputs)), inputs.transpose());
    split_.bottomRows(joints() - inputs.cols()) =
        Complement(inputs).transpose();
  }
  return Times(split_, Times(terms_.inertia, a) + Resistance(v));
}

Vector Dynamics::Acceleration(const Vector& v, const Vector& u,
                              const Vector& force) const {
  ForwardDynamics<kAny, kAny> forward(terms_, View<kAny>(v), View<kAny>(u),
                                      damping_);
  if (force.size() > 0) forward.force += View<kAny>(force);
  Vector acceleration(joints());
  Store(forward.acceleration(), acceleration);
  return acceleration;
}

}  // namespace kinshape
