#include "kinshape/control/dynamics.h"

#include "kinshape/shaping/mechanics.h"

namespace kinshape {

Dynamics::Dynamics(const System& system)
    : system_(system),
      damping_(Damping(system.info())),
      terms_(system.info().joints()),
      split_(damping_.size(), damping_.size()),
      split_for_(Matrix::Constant(damping_.size(), damping_.size() - 1, kNaN)) {
}

Dynamics& Dynamics::At(const Vector& q) {
  system_.Evaluate(q, terms_);
  return *this;
}

Vector Dynamics::Resistance(const Vector& v) const {
  Vector force = damping_.cwiseProduct(v);
  if (v.size() == 2) {
    force += BiasForce<2>(terms_, v);
  } else {
    force += BiasForce(terms_, v);
  }
  return force;
}

Vector Dynamics::Split(const Vector& force) {
  if (const Matrix& inputs = terms_.input_matrix; inputs != split_for_) {
    split_for_ = inputs;
    split_.topRows(inputs.cols()) =
        InvertPositive(inputs.transpose().lazyProduct(inputs))
            .lazyProduct(inputs.transpose());
    split_.bottomRows<1>() = CrossProduct(inputs).normalized().transpose();
  }
  return split_.lazyProduct(force);
}

Vector Dynamics::Demand(const Vector& v, const Vector& a) {
  return Split(terms_.inertia.lazyProduct(a) + Resistance(v));
}

Vector Dynamics::NetForce(const Vector& v, const Vector& u) const {
  return terms_.input_matrix.lazyProduct(u) - Resistance(v);
}

Vector Dynamics::Acceleration(const Vector& v, const Vector& u) const {
  return InvertPositive(terms_.inertia).lazyProduct(NetForce(v, u));
}

}  // namespace kinshape
